"""The page of a `fit`."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from wasp1d.estimate import Fit
from wasp1d.reporting.common import blocks as page
from wasp1d.reporting.common.provenance import is_conversion
from wasp1d.reporting.fit.tables import tables
from wasp1d.wording import marked, tr

# For each method: the page's title, its question, and how the numbers were found.
_METHODS = {
    "decay": (
        marked("Decay in bottles"),
        marked("How fast does it decay?"),
        marked(
            "The logarithm of each concentration is regressed on time. The bottles of a group share the slope, and "
            "each has its own start. Where bottles differ more than their readings scatter, the interval is that of "
            "the mean of their own rates."
        ),
    ),
    "stations": (
        marked("Decay between two stations"),
        marked("How fast does it decay?"),
        marked(
            "The rate is ln(upstream / downstream) over the travel time. It holds only if nothing enters between the "
            "stations, and it includes settling and the work of the bed."
        ),
    ),
    "rates": (marked("Decay rates"), marked("How fast does it decay?"), marked("The rates are those of the table.")),
    "reaeration": (
        marked("Reaeration from night-time oxygen"),
        marked("How fast does the water take up oxygen from the air?"),
        marked(
            "Each step's change in DO is regressed on the deficit at its start. With slope a and step t, the rate is "
            "-ln(1 - a) / t, taken to 20 °C with a theta of 1.024. Respiration is assumed constant through the night."
        ),
    ),
    "settling": (
        marked("Settling in traps"),
        marked("How fast does suspended matter settle?"),
        marked(
            "The velocity is the mass caught, over the concentration in the water, the area of the mouth and the time."
        ),
    ),
    "factors": (
        marked("Factors behind a rate"),
        marked("Which factors explain the rate?"),
        marked(
            "r is Pearson's correlation. VIP is the importance in a partial least squares projection of the "
            "standardised factors: above 1 is more than the average. Neither shows a cause."
        ),
    ),
    "conversion": (
        marked("A linear conversion"),
        marked("How does one measurement convert to the other?"),
        marked(
            "The measured quantity is regressed on the wanted one, and the line is read backwards. Nothing is "
            "converted beyond a quarter of the paired readings' range, or where the result would be negative."
        ),
    ),
}


def answer(fit: Fit) -> page.Answer:
    good = bool(fit.case_lines) or fit.method in ("factors", "conversion")
    return page.Answer(fit.findings, good=good, question=tr(_METHODS[fit.method][1]))


def fit_page(fit: Fit, file: Path, options: Mapping[str, object]) -> page.Page:
    from wasp1d.reporting.fit.plots import fit_figures

    title, _, method = _METHODS[fit.method]
    facts = {tr("File"): file.name, "SHA-256": hashlib.sha256(file.read_bytes()).hexdigest()}
    facts |= {f"--{name.replace('_', '-')}": _as_typed(value) for name, value in options.items()}
    warnings = [note.message for note in fit.notes if note.warning and not is_conversion(note.message)]
    done = [note.message for note in fit.notes if note.message not in warnings]
    blocks: list[page.Block] = [
        answer(fit),
        page.Warnings(warnings),
        page.Section(tr("The fit"), fit_figures(fit)),
        page.Section(tr("For the case file"), [page.Preformatted(fit.case_lines)]) if fit.case_lines else None,
        page.Section(tr("Results"), list(tables(fit).values())),
        page.Section(tr("Method"), [page.Paragraph(tr(method)), page.Bullets(done) if done else None]),
        page.Provenance(facts),
    ]
    return page.Page(tr(title), blocks, file.name)


def _as_typed(option: object) -> str:
    if isinstance(option, dict):
        return ", ".join(f"{name}={_as_typed(value)}" for name, value in option.items())
    return ", ".join(map(str, option)) if isinstance(option, list) else str(option)
