"""`fit settling`: settling velocities from sediment traps."""

import numpy as np
import pandas as pd

from wasp1d.estimate.experiment import Experiment, Quantity, quantity
from wasp1d.estimate.regression import mean_margin
from wasp1d.estimate.result import Fit
from wasp1d.messages import Message
from wasp1d.wording import marked, tr

_FAST = 30.0  # m/d: sand, or sediment stirred up from the bed


def settling(
    source: Experiment,
    *,
    area: Quantity | None = None,
    time: str | None = None,
    concentration: str | None = None,
    mass: str | None = None,
) -> Fit:
    """v = W / (C S t), for a trap of mouth S that caught a mass W in a time t from water of concentration C."""
    time = source.require(marked("time"), "--time", time)
    if not source.is_numeric(time):
        raise source.error(
            tr('"{time}" is not the time that each trap was out. Name that column with --time', time=time)
        )
    days = source.days(time)
    concentration = source.require(marked("concentration"), "--concentration", concentration or source.find("cod"))
    water = source.numbers(concentration, "mg/L")
    mass = source.require(marked("mass"), "--mass", mass)
    caught = source.numbers(mass, "mg")
    if not source.unit(mass):
        source.notes.add("estimate.assumed_unit", name=mass, unit="mg")
    if area is None:
        mouth = source.numbers(source.require(marked("area"), tr("--area, as a number in m2")), "m2")
    else:
        mouth = np.full(len(days), quantity(area, "m2", "--area", 1e-6, 100))

    label = source.find("site") or next((name for name in source.columns if not source.is_numeric(name)), None)
    names = source.texts(label, fill=True) if label else np.arange(1, len(days) + 1).astype(str)
    table = pd.DataFrame({"trap": names, "days": days, "concentration": water, "mass": caught, "area": mouth})
    table = table[source.positive(days, water, mouth, np.where(caught == 0, 1, caught))].reset_index(drop=True)
    flux = table["mass"] / 1000 / (table["area"] * table["days"])  # g/m2/d
    table = table.assign(flux=flux, rate=flux / table["concentration"])

    mean, margin = table["rate"].mean(), mean_margin(table["rate"])
    if table["rate"].max() > _FAST:
        source.notes.warn("estimate.too_fast", rate=table["rate"].max())
    findings = [Message("estimate.settling", rate=mean)]
    if len(table) > 1:
        low, high = max(mean - margin, 0), mean + margin
        findings.append(Message("estimate.mean_of_traps", count=len(table), low=low, high=high))
    lines = tr(
        "[kinetics]\norganic_settling = {mean:.3g}  # m/d\n# Only particles settle: for cod_settling, multiply by the "
        "share of COD that is particulate.",
        mean=mean,
    )
    return Fit.of("settling", findings, table, table, case_lines=lines)
