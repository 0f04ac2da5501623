"""The page of `sensitivity`."""

import xarray as xr

from wasp1d.reporting.common.blocks import Block, Details, Figure, Page, Section
from wasp1d.reporting.common.cells import in_parts
from wasp1d.reporting.common.provenance import origins, warnings_of
from wasp1d.reporting.sensitivity import tables
from wasp1d.reporting.sensitivity.plots import MOST_BARS, MOST_PANELS, bars, drawn_keys
from wasp1d.reporting.sensitivity.text import answer
from wasp1d.wording import in_words, tr


def page(ranked: xr.Dataset) -> Page:
    attrs = ranked.attrs
    facts = {tr("Method"): tr(tables.TITLES[attrs["method"]]), tr("Samples"): attrs.get("samples")}
    facts |= {tr("Seed"): str(attrs["seed"]) if "seed" in attrs else None, tr("Runs"): attrs.get("runs")}
    ranking: list[Block] = [
        *_figures(ranked),
        *in_parts(tables.overview(ranked), 10, names=2),
        tables.key_table(ranked),
    ]
    several, is_local = ranked.sizes["output"] > 1, attrs["method"] == "local"
    ranking += [tables.values_table(ranked)] if several and is_local else []
    blocks: list[Block] = [
        answer(ranked),
        warnings_of(attrs),
        Section(tr("Ranking"), ranking),
        Details(tr("Each output in full"), tables.output_tables(ranked)) if several and not is_local else None,
    ]
    return Page(attrs["title"], [*blocks, *origins(attrs, facts)], tr("Sensitivity analysis"))


def _figures(ranked: xr.Dataset) -> list[Figure]:
    keys = drawn_keys(ranked)
    caption = [tr("How much each parameter moves each output, with the most influential at the top.")]
    if len(keys) == MOST_BARS < ranked.sizes["parameter"]:
        caption.append(tr("The first {count} are drawn; the tables hold them all.", count=MOST_BARS))
    elif len(keys) < ranked.sizes["parameter"]:
        caption.append(tr("Those without a measurable effect are left out."))
    groups = [slice(first, first + MOST_PANELS) for first in range(0, ranked.sizes["output"], MOST_PANELS)]
    return [Figure(bars(ranked, group), in_words(caption)) for group in groups]
