"""A run's tables of classes."""

from collections.abc import Sequence

import numpy as np

from wasp1d.assessment.classes import NO_WATER, ODOUR, Grades, as_graded
from wasp1d.assessment.verdict import item
from wasp1d.case.standards import Standard
from wasp1d.reporting.common.blocks import Shown, Table
from wasp1d.reporting.common.cells import month_cells
from wasp1d.times import to_datetime64
from wasp1d.wording import MISSING, in_words, marked, tr

_ODOUR = dict(zip(ODOUR, (marked("none", "odour"), marked("mild", "odour"), marked("severe", "odour")), strict=True))


def class_text(standard: Standard, rank: int) -> str:
    if rank == NO_WATER:
        return tr("dry")
    if rank < len(standard.classes):
        return tr("{name}", "class", name=standard.classes[rank])
    return tr("worse than {name}", name=standard.classes[-1])


def overview(found: Sequence[Grades]) -> Table | None:
    """A row for each point."""
    items = {name: item(each.standard, name) for each in found for name in each.means}
    if not items:
        return None
    rows = []
    for each in found:
        whole = each.whole()
        means = [round(whole.means.get(name, [np.nan])[0], 5) for name in items]
        rows.append(
            [
                point_name(each),
                *means,
                _class(whole, 0),
                class_text(each.standard, each.ranks.max()) if each.means else MISSING,
            ]
        )
    means_of = [f"{words}\n({found[0].unit(name)})" for name, words in items.items()]
    caption = tr("Classes of {standard}", standard=found[0].standard.name)
    return Table([tr("Where"), *means_of, tr("Class"), tr("Worst month")], rows, caption, note=_how_averaged())


def by_item(found: Sequence[Grades]) -> Table:
    rows, targeted = [], any(each.point.target for each in found)
    for each in found:
        whole, standard, target = each.whole(), each.standard, each.point.target
        for name, (mean,) in whole.means.items():
            headroom = np.nan if np.isnan(mean) else round(100 * standard.headroom(name, float(as_graded(mean))), 1)
            classes = [class_text(standard, spans.item_ranks(name).max()) for spans in (whole, each)]
            words = f"{item(standard, name)} ({each.unit(name)})".removesuffix(" (mg/L)")
            row = [point_name(each), words, round(mean, 5), classes[0], headroom, classes[1]]
            against: list[object] = [MISSING] * 3
            if target:
                limit = standard.limit(name, target)
                against = [class_text(standard, standard.index(target)), Shown(f"{limit:g}", limit)]
                against.append(each.failing(name).sum())
            rows.append(row + (against if targeted else []))
    headers = [tr("Where"), tr("Item"), tr("Mean\n(mg/L)"), tr("Class"), tr("Headroom\n(%)"), tr("Worst month")]
    headers += [tr("Target", "class"), tr("Limit\n(mg/L)"), tr("Months missed")] if targeted else []
    note = in_words([_how_averaged(), tr("Headroom is the share of the class's range that is still free.")])
    return Table(headers, rows, tr("The class of each item"), note=note)


def by_month(found: Sequence[Grades]) -> Table | None:
    if len(found[0].starts) < 2:
        return None
    names = month_cells(to_datetime64(found[0].starts))
    missed = np.flatnonzero(np.any([each.failing() for each in found], axis=0)).tolist()
    note = [tr("Each is the class of the month's mean in time, with the item that decides it.")]
    note += [tr("A marked month misses a target.")] if missed else []
    rows = [[name, *(_class(each, month) for each in found)] for month, name in enumerate(names)]
    return Table(
        [tr("Month"), *map(point_name, found)], rows, tr("Classes by month"), highlight=missed, note=in_words(note)
    )


def by_year(found: Sequence[Grades]) -> Table | None:
    years = [each.by_year() for each in found]
    if len(years[0].starts) < 2:
        return None
    names, counts = np.unique(to_datetime64(found[0].starts, "Y").astype(str), return_counts=True)
    rows = [[str(name), counts[year], *(_class(each, year) for each in years)] for year, name in enumerate(names)]
    return Table(
        [tr("Year"), tr("Months", "count"), *map(point_name, found)],
        rows,
        tr("Classes by calendar year"),
        note=_how_averaged(),
    )


def odour(found: Sequence[Grades]) -> Table:
    columns = [
        [tr("dry") if grade == NO_WATER else tr(_ODOUR[ODOUR[grade]], "odour") for grade in each.odour]
        for each in found
    ]
    rows = list(zip(month_cells(to_datetime64(found[0].starts)), *columns, strict=True))
    note = tr("Each grade is that of the month's means in time.")
    return Table([tr("Month"), *map(point_name, found)], rows, tr("Black and odorous water by month"), note=note)


def _how_averaged() -> str:
    return tr("Each mean is the mean of the monthly means in time.")


def point_name(found: Grades) -> str:
    point = found.point
    name = tr("end of {reach}", reach=point.name) if point.kind == "reach" else point.name
    return tr("{name} (lake)", name=name) if point.lake and found.standard.name.startswith("GB 3838") else name


def _class(found: Grades, span: int) -> str:
    if not found.means:
        return MISSING
    name = class_text(found.standard, rank := found.ranks[span])
    return tr("{grade} ({item})", grade=name, item=item(found.standard, found.deciding(span))) if rank > 0 else name
