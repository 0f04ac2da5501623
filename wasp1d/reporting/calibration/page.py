"""The page of `calibrate`."""

import xarray as xr

from wasp1d.reporting.calibration import plots, tables
from wasp1d.reporting.calibration.text import answer, headline
from wasp1d.reporting.common import river_plots
from wasp1d.reporting.common.blocks import Block, Figure, Page, Paragraph, Section
from wasp1d.reporting.common.cells import in_parts
from wasp1d.reporting.common.provenance import origins, warnings_of
from wasp1d.wording import in_words, tr

MOST_PANELS, MOST_FIGURES = 8, 4  # of series in time


def page(fit: xr.Dataset) -> Page:
    attrs, found = fit.attrs, plots.before_and_after(fit)
    caption = tr("The observations, and the simulated values at their times, before and after the fit.")
    groups = [found[first : first + MOST_PANELS] for first in range(0, len(found), MOST_PANELS)]
    fitted: list[Block] = [
        *(Figure(plots.histories(fit, group), caption) for group in groups[:MOST_FIGURES]),
        Paragraph(tr("The series with the most observations are drawn; the tables hold them all."))
        if groups[MOST_FIGURES:]
        else None,
        tables.state_table(fit),
        tables.fit_table(fit),
        Figure(river_plots.observed_against_simulated(fit), tr("After the fit. On the line, the two agree.")),
        tables.weight_table(fit),
    ]
    assumed = [tr("The intervals assume that the case's structure and its other inputs are correct.")]
    if "inputs" in attrs:  # Those of release 1, which stored no inputs, did not allow for a survey's shared errors
        assumed.append(
            tr(
                "They allow for errors that differ in size, that are correlated in time, or that are shared by the "
                "stations of one survey."
            )
        )
    values: list[Block] = [
        tables.parameter_table(fit),
        Figure(plots.intervals(fit), tr("Each parameter between its bounds, with its 95% interval.")),
        Paragraph(in_words(assumed)),
        *in_parts(tables.correlation_table(fit), 13),
    ]
    local = tr("Least squares from {starts:count|start}", starts=int(attrs["starts"]))
    method = local if attrs["method"] == "local" else tr("Differential evolution, then least squares")
    facts = {tr("Method"): method, tr("Seed"): str(attrs["seed"]), tr("Runs"): attrs["runs"]}
    blocks: list[Block] = [headline(fit), answer(fit), warnings_of(attrs)]
    blocks += [Section(tr("Fit to observations"), fitted), Section(tr("Parameters"), values), *origins(attrs, facts)]
    return Page(attrs["title"], blocks, tr("Calibration"))
