"""The tables of `capacity`, for its CSV files, its page and the terminal."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from wasp1d.messages import as_attributes, read_messages
from wasp1d.reporting.common.blocks import Table
from wasp1d.reporting.common.labels import unit
from wasp1d.wording import control_name, label, marked, month_name, tr

NAMES = ("capacity.csv", "units.csv", "limits.csv", "months.csv")
NO_UNIT = "no limit downstream"
_LOADS = ("load", "allowed", "cut", "spare")
_TITLES = {
    "load": marked("Present load"),
    "allowed": marked("Allowed load"),
    "cut": marked("Cut"),
    "spare": marked("Spare"),
}
# The codes of the CSV files, as a report words them.
_STATUSES = {
    "shared": "",
    "fixed": marked("kept as it is"),
    "no limit downstream": marked("no limit downstream"),
    "no limit reached": marked("no limit reached"),
    "at its most": marked("at its upper bound"),
    "at its least": marked("at its lower bound"),
    "no load": marked("no load"),
    "no room": marked("no room"),
}
_VERDICTS = {"met": marked("met"), "binding": marked("binding"), "dry": marked("dry"), "over": marked("broken")}


def files(result: xr.Dataset) -> dict[str, pd.DataFrame]:
    frames = [outfalls(result), units(result), limits(result), *([months(result)] if "month" in result else [])]
    return dict(zip(NAMES, frames, strict=False))


def with_shown_names(result: xr.Dataset) -> xr.Dataset:
    """A limit holds along a reach, but a basin needs only its name."""
    names = set() if result["length"].any() else {*result["reach"].values} - {*result["control"].values}
    basins = {f"along {name}": name for name in names}
    rename = np.vectorize(lambda name: basins.get(name) or control_name(name), otypes=[object])
    return result.assign({name: (result[name].dims, rename(result[name].values)) for name in ("control", "unit")})


def is_several(result: xr.Dataset) -> bool:
    return "state" in result["allowed"].dims


def each_pollutant(result: xr.Dataset) -> Iterator[xr.Dataset]:
    """The result as it would be with only one limited state."""
    if not is_several(result):
        yield result
        return
    listing = [name for name in map(str, result.data_vars) if name.endswith(("_by_state", "d_by_month"))]
    for index, state in enumerate(result["state"].values):
        own = result.drop_vars(listing).isel(state=index, drop=True)
        own = own.assign(result[listing].drop_vars("unit").isel(state=[index]))
        own = own.isel(control=np.isfinite(own["limit"].values))
        condition = as_attributes("condition", read_messages(result.attrs, f"condition_{index}"))
        yield (own.dropna("time", how="all") if "time" in own else own).assign_attrs(condition, limited_state=state)


def _by_pollutant(make: Callable[[xr.Dataset], pd.DataFrame]) -> Callable[[xr.Dataset], pd.DataFrame]:
    """With several pollutants, the rows of each in turn, and a column `state`."""

    def frame(result: xr.Dataset) -> pd.DataFrame:
        if not is_several(result):
            return make(result)
        frames = [make(own).assign(state=own.attrs["limited_state"]) for own in each_pollutant(result)]
        return pd.concat(frames, ignore_index=True)

    return frame


def _table(result: xr.Dataset, frame: pd.DataFrame, headers: dict[str, str], caption: str, **rest: Any) -> Table:
    if is_several(result):
        return Table.of(
            frame.assign(state=frame["state"].map(label)), {"state": tr("Pollutant")} | headers, caption, **rest
        )
    return Table.of(frame, headers, caption, **rest)


def _headers(names: Iterable[str], in_unit: str = "kg/d", suffix: str = "") -> dict[str, str]:
    return {name + suffix: f"{tr(_TITLES[name])}\n({in_unit})" for name in names}


def _worded(codes: pd.Series, words: dict[str, str]) -> list[str]:
    return [tr(words[code]) if words.get(code) else words.get(code, code) for code in codes]


@_by_pollutant
def outfalls(result: xr.Dataset) -> pd.DataFrame:
    frame = pd.DataFrame({name: result[name].values for name in ("source", *_LOADS)})
    water = 86.4 * result["source_flow"].to_pandas().where(lambda flow: flow > 0).to_numpy()
    frame["cut_percent"] = 100 * frame["cut"] / frame["load"].where(frame["load"] > 0)
    frame["concentration"], frame["allowed_concentration"] = frame["load"] / water, frame["allowed"] / water
    frame["state"], frame["unit"] = str(result["state"].values[0]), result["unit"].values
    frame["status"] = result["status"].values
    for state in result["state"].values if result.sizes["state"] > 1 else ():
        for name in _LOADS[:3]:
            frame[f"{name}_{state}"] = result[f"{name}_by_state"].sel(state=state).values
    for name in ["reserve"] * bool(result.attrs["margin"]) + ["allowed_unaerated"] * ("allowed_unaerated" in result):
        frame[name] = result[name].values
    return frame


@_by_pollutant
def units(result: xr.Dataset) -> pd.DataFrame:
    """The sums over each control unit and over all, in kg/d and t/d."""
    frame = outfalls(result).replace({"unit": {"": NO_UNIT}})
    order = [name for name in (*result["control"].values, NO_UNIT) if name in set(frame["unit"])]
    sums = frame.groupby("unit")[list(_LOADS)].sum().loc[order]
    sums = pd.concat([sums, sums.sum().to_frame("total").T])
    return sums.join((sums / 1000).add_suffix("_t")).rename_axis("unit").reset_index()


@_by_pollutant
def limits(result: xr.Dataset) -> pd.DataFrame:
    names = ("control", "limit", "limit_class", "with_least", "with_present", "with_allowed", "verdict", "control_x")
    return pd.DataFrame({name: result[name].values for name in names})


@_by_pollutant
def months(result: xr.Dataset) -> pd.DataFrame:
    names = {f"{name}_by_month": name for name in ("load", "allowed", "status")}
    frame = result[list(names)].reset_coords(drop=True).to_dataframe(["month", "source", "state"]).rename(columns=names)
    frame.insert(2, "cut", (frame["load"] - frame["allowed"]).clip(lower=0))
    return frame.reset_index()


def limited(result: xr.Dataset) -> xr.Dataset:
    """Without the outfalls that no limit constrains."""
    return result.isel(source=~np.isin(result["status"].values, (NO_UNIT, "no limit reached")))


def outfall_table(result: xr.Dataset) -> Table:
    frame, states = outfalls(result).dropna(axis=1, how="all"), [str(name) for name in result["state"].values]
    headers = {"source": tr("Outfall")} | _headers(_LOADS) | {"cut_percent": tr("Cut", "share") + "\n(%)"}
    headers |= {"allowed_concentration": tr("Allowed concentration") + "\n(mg/L)"}
    headers |= {f"allowed_{state}": tr("Allowed {state:label}", state=state) + "\n(kg/d)" for state in states[1:]}
    headers |= {"allowed_unaerated": tr("Allowed without aeration") + "\n(kg/d)"}
    if (frame["status"] != "shared").any():
        frame["status"], headers["status"] = _worded(frame["status"], _STATUSES), tr("Note")
    caption = tr("Loads by outfall") if is_several(result) else tr("Loads of {state:label}", state=states[0])
    note = tr("These are the loads of the tightest month.") if "month" in result else ""
    return _table(result, frame, headers, caption, note=note)


def unit_table(result: xr.Dataset) -> Table:
    frame = units(result)
    own = {name: tr(words) for name, words in ((NO_UNIT, NO_UNIT), ("total", marked("Total")))}
    frame["unit"] = [name if name in result["control"].values else own[name] for name in frame["unit"]]
    headers = {"unit": tr("Control unit")} | _headers(_LOADS[:3]) | _headers(_LOADS[:3], "t/d", "_t")
    note = tr("A control unit holds the outfalls between a limit and the one above it.")
    return _table(result, frame, headers, tr("Loads by control unit"), note=note)


def limit_table(result: xr.Dataset) -> Table:
    frame = limits(result)
    frame["control_x"] /= 1000
    in_units = {state: unit(state, result) for state in result["state"].values if is_several(result)}
    shown, *others = {*in_units.values()} or {unit(result.attrs["limited_state"], result)}
    frame["in"], own = frame["state"].map(in_units) if others else "", "" if others else f"\n({shown})"
    headers = {"control": tr("Place"), "limit": tr("Limit") + own} | ({"in": tr("Unit")} if others else {})
    headers |= {"limit_class": tr("Class")} if frame["limit_class"].any() else {}
    headers |= {"with_least": tr("With least loads") + own, "with_present": tr("With present loads") + own}
    headers |= {"with_allowed": tr("With allowed loads") + own}
    headers |= {"control_x": tr("At") + "\n(km)"} if result["length"].any() else {}
    limited_state = tr("Each pollutant") if is_several(result) else label(result.attrs["limited_state"])
    caption = tr("{state} against its limits", state=limited_state)
    note = tr(
        "From forward runs with the least, present and allowed loads. The least loads are 0, except where an outfall "
        "is fixed, has a lower bound or meets no limit."
    )
    highlight = np.flatnonzero(frame["verdict"] != "met").tolist()
    frame["verdict"], headers["verdict"] = _worded(frame["verdict"], _VERDICTS), tr("Limit is")
    return _table(result, frame, headers, caption, digits=4, highlight=highlight, note=note)


def month_table(result: xr.Dataset) -> Table | None:
    if "month" not in result:
        return None
    frame = months(result)
    frame = frame if is_several(result) else frame[frame["state"] == result["state"].values[0]]
    frame = frame.groupby(["state", "month"], sort=False)[list(_LOADS[:3])].sum().reset_index()
    frame["month"] = frame["month"].map(month_name)
    return _table(result, frame, {"month": tr("Month")} | _headers(_LOADS[:3]), tr("All outfalls, month by month"))
