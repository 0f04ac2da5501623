"""`fit decay`: first-order rates, what they depend on, and the lines for a case file."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wasp1d.errors import InputError
from wasp1d.estimate.bottles import as_day, as_temperature, read_bottles
from wasp1d.estimate.dependence import anova, dependence
from wasp1d.estimate.experiment import Experiment, Quantity, quantity
from wasp1d.estimate.meanings import substance_in
from wasp1d.estimate.rates import bottle_rates, given_rates, station_rates
from wasp1d.estimate.result import Fit
from wasp1d.kinetics.eutro import EUTRO
from wasp1d.messages import Message
from wasp1d.tables.columns.vocabulary import meaning_of
from wasp1d.wording import tr

# The Beiyun River study's correction from a bottle to the river.
RIVER_THETA = 1.017
BED_ACTIVITY = 0.03

# For each substance: the table of a case file, and its keys for the rate, theta and the half-saturation of oxygen.
_KEYS = {
    "cod": ("[kinetics]", "cod_decay", "cod_theta", "cod_half_do"),
    "nh4": ("[kinetics]", "nitrification", "nitrification_theta", "nitrification_half_do"),
    "substance": ('[[tracer]]\nname = "substance"', "decay", "theta", ""),
}


def decay(
    source: Experiment,
    *,
    column: str | None = None,
    time: str | None = None,
    group: str | Sequence[str] | None = None,
    temperature: Quantity | None = None,
    residual: Quantity = 0.0,
    river_temperature: Quantity | None = None,
    river_velocity: Quantity | None = None,
    river_depth: Quantity | None = None,
    river_theta: float = RIVER_THETA,
    bed_activity: float = BED_ACTIVITY,
) -> Fit:
    """Rates from bottle readings, from pairs of stations, or from a table of rates."""
    floor = quantity(residual, "mg/L", "--residual", 0)
    group = [group] if isinstance(group, str) else group or []
    method, substance, points, details = "decay", None, pd.DataFrame(), {}
    if temperature is not None and (found := source.find("temperature")) and not meaning_of(found):
        source.meanings[found] = "other"  # the flag is surer than a name such as "wtemp"
    if source.find("upstream") or source.find("downstream"):
        method, (table, factors) = "stations", station_rates(source, time, floor)
        ends = [name for name in source.columns if source.meanings[name] in ("upstream", "downstream")]
        has_ammonia = any(word in name.lower() for name in source.columns for word in ("nh", "氨"))
        substance = substance_in(ends) or ("nh4" if has_ammonia else None)
    elif not (column or time) and _holds_rates(source):
        method, (table, factors) = "rates", given_rates(source)
        substance = substance_in(name for name in source.columns if source.meanings[name] == "rate")
    else:
        bottles = read_bottles(source, column, time, group)
        factors, substance = bottles.factors, bottles.substance
        table, points = bottle_rates(source, bottles.readings, factors, floor)
        details["anova"] = anova(points, factors)

    _set_temperature(source, table, temperature)
    laws = dependence(table, factors)
    if any(given is not None for given in (river_temperature, river_velocity, river_depth)):
        in_river = _in_river(table, river_temperature, river_velocity, river_depth, river_theta, bed_activity)
        table.insert(list(table).index("flag"), "river_rate", in_river)
    if flagged := (table["flag"] != "").sum():
        source.notes.warn("estimate.flagged_groups", count=flagged, total=len(table))

    keys = _KEYS.get(substance or "", _KEYS["cod"])
    findings, lines = _conclusion(source, table, factors, laws, keys)
    if lines and substance is None:
        source.notes.add("estimate.taken_as_cod")
    if lines and floor and keys is _KEYS["cod"]:
        lines.insert(1, f"cod_residual = {floor:g}")
    details = {name: law.drop(columns="rows") for name, law in laws.items()} | details
    details = {name: detail for name, detail in details.items() if len(detail)}
    for name, law in laws.items():
        curves = {row: curve for curve, rows in zip(law["group"], law["rows"], strict=True) for row in rows}
        on_curve = table.loc[list(curves), [name, "rate"]].assign(group=list(curves.values()))
        details[f"{name}_points"] = on_curve
    return Fit.of(method, findings, table, points, details, "\n".join(lines))


def _holds_rates(source: Experiment) -> bool:
    timed = any(meaning_of(name) == "time" and source.is_numeric(name) for name in source.columns)
    if timed or sum(as_day(source.header(name)) is not None for name in source.columns) >= 2:
        return False
    by_temperature = sum(as_temperature(source.header(name)) is not None for name in source.columns) >= 2
    return bool(source.find("rate")) or (by_temperature and not source.find("time"))


def _set_temperature(source: Experiment, table: pd.DataFrame, given: Quantity | None) -> None:
    if given is not None:
        if "temperature" in table:
            raise source.error(tr("it gives the temperatures itself, so leave out --temperature"))
        table.insert(list(table).index("rate"), "temperature", quantity(given, "degC", "--temperature", -2, 60))
    if "temperature" in table and len(wrong := table["temperature"][~table["temperature"].between(-2, 60)].dropna()):
        raise source.error(
            tr("found a temperature of {value:g} °C. For another unit, name its column T (degF)", value=wrong.iloc[0])
        )


def _in_river(
    table: pd.DataFrame,
    temperature: Quantity | None,
    velocity: Quantity | None,
    depth: Quantity | None,
    theta: float,
    bed_activity: float,
) -> pd.Series:
    """K = K_lab theta^(T - T_lab) + bed_activity U / H."""
    rate = table["rate"]
    if temperature is not None:
        if "temperature" not in table:
            raise InputError(tr("--river-temperature needs the bottles' temperature too: give it with --temperature"))
        warmer = quantity(temperature, "degC", "--river-temperature", -2, 60) - table["temperature"]
        rate = rate * quantity(theta, "1", "--river-theta", 0.5, 2) ** warmer
    if velocity is None and depth is None:
        return rate
    if velocity is None or depth is None:
        raise InputError(tr("The bed's term needs both --river-velocity and --river-depth"))
    per_depth = quantity(velocity, "m/s", "--river-velocity", 0, 20) / quantity(depth, "m", "--river-depth", 0.001)
    return rate + quantity(bed_activity, "1", "--bed-activity", 0) * per_depth


def _conclusion(
    source: Experiment, table: pd.DataFrame, factors: list[str], laws: dict[str, pd.DataFrame], keys: tuple[str, ...]
) -> tuple[list[Message], list[str]]:
    """The findings, and their lines for a case file."""
    heading, rate_key, theta_key, half_key = keys
    decaying = table[table["rate"] > 0]
    if decaying.empty:
        return [Message("estimate.no_decay")], []

    if fitted := "temperature" in laws:
        each, theta, basis = laws["temperature"], _geometric_mean(laws["temperature"]["theta"]), tr("fitted")
    else:
        theta, basis = float(EUTRO.defaults.get(theta_key, 1.0)), tr("the default, not fitted")
        degrees = decaying.get("temperature", pd.Series(np.nan, decaying.index))
        if degrees.isna().any():
            source.notes.add("estimate.no_temperature")
        each = decaying.assign(rate_20=decaying["rate"] / theta ** (degrees.fillna(20) - 20))
        each = _at_reference(each, laws)
        if "do" in laws and half_key:
            basis += tr("; the rate is that with oxygen in plenty")

    rate = _geometric_mean(each["rate_20"])
    findings = [Message("estimate.rate_and_theta" if fitted else "estimate.rate", rate=rate, theta=theta)]
    lines = [heading, f"{rate_key} = {rate:.4g}  # {tr('1/d at 20 °C')}", f"{theta_key} = {theta:.4f}  # {basis}"]
    if "do" in laws and half_key:
        lines.append(f"{half_key} = {laws['do']['half_do'].mean():.3g}")
    if "velocity" in laws and half_key == "cod_half_do" and (bed := laws["velocity"]["bed_activity"].mean()) > 0:
        lines.append(f"bed_activity = {bed:.3g}")
    if len(each) > 1:
        low, high = each["rate_20"].min(), each["rate_20"].max()
        findings.append(Message("estimate.mean_of_groups", count=len(each), low=low, high=high))
        lines.append(tr("# Or one group's own, in its [[reach]]:") if half_key else tr("# Or one group's own:"))
        for row in each.itertuples():
            own_theta = f", {theta_key} = {row.theta:.4f}" if fitted else ""
            name = "".join(letter if letter.isprintable() else " " for letter in str(row.group))  # stays a comment
            lines.append(f"#   {name}: {rate_key} = {row.rate_20:.4g}{own_theta}")
    return findings, lines


def _at_reference(each: pd.DataFrame, laws: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The model applies oxygen and velocity itself, so a series that varies one stands as its rate without them."""
    for condition, column in (("do", "rate_max"), ("velocity", "rate_still")):
        for law in laws.get(condition, pd.DataFrame()).to_dict("records"):
            rows = each.index.intersection(law["rows"])
            if len(rows) and law[column] > 0:
                to_20 = each.loc[rows[0], "rate_20"] / each.loc[rows[0], "rate"]
                each.loc[rows[0], ["group", "rate_20"]] = law["group"], law[column] * to_20
                each = each.drop(rows[1:])
    return each


def _geometric_mean(values: pd.Series) -> float:
    return float(np.exp(np.log(values).mean()))
