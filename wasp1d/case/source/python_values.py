"""Python's many stand-ins for numbers, dates, lists and series, as the plain values that TOML has."""

import os
import sys
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from wasp1d.errors import InputError
from wasp1d.wording import tr

_DEEPEST = 200


class Sampled(dict):
    """The times and values of a pandas Series. Unless it is `complete`, its gaps are judged like those of a file."""

    complete = True


def to_toml_value(value: Any, key: str = "", depth: int = 0) -> Any:
    """A copy that shares nothing with the caller's objects. A key whose value is None is left out."""
    if type(value) in (float, int, str, bool, date, datetime, time) or value is None:
        return value
    if depth > _DEEPEST:
        raise InputError(tr("{key}: is nested more than {deepest} deep", key=key[:60], deepest=_DEEPEST))
    if isinstance(value, Mapping):
        return _table(value, key, depth)
    if _is_a(value, "xarray", "DataArray"):
        return _from_data_array(value, key)
    if _is_a(value, "pandas", "Series"):
        return _from_pandas(value, key)
    if _is_a(value, "pandas", "DataFrame"):
        rows = value.astype(object).where(value.notna(), None).to_dict("records")
        return to_toml_value(rows, key, depth + 1)
    if isinstance(value, list | tuple | range) or (hasattr(value, "ndim") and value.ndim > 0):
        return [to_toml_value(item, key, depth + 1) for item in value]
    return _scalar(value)


def _table(value: Mapping[Any, Any], key: str, depth: int) -> dict[str, Any]:
    if key.rpartition(".")[2] == "set":  # a scenario's changes, where None removes a key
        value = {name: "none" if item is None else item for name, item in value.items()}
    table = {
        str(name): to_toml_value(item, f"{key}.{name}" if key else str(name), depth + 1)
        for name, item in value.items()
        if item is not None
    }
    if isinstance(table.get("values"), Sampled) and "times" not in table:  # { values = series, unit = "cfs" }
        sampled = table.pop("values")
        sampled.update(table)
        return sampled
    return table


def _scalar(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        unit = np.datetime_data(value.dtype)[0]
        return str(value) if unit in ("Y", "M", "D") or np.isnat(value) else value.astype("M8[us]").item()
    if isinstance(value, np.timedelta64):
        return f"{value.astype('m8[us]') / np.timedelta64(1, 's')} s"
    if isinstance(value, np.generic | np.ndarray):
        return value.item()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    if _is_a(value, "pandas", "Timestamp"):
        return value.to_pydatetime(warn=False)
    if _is_a(value, "pandas", "Period"):
        return str(value) if value.freqstr[0] in "DMYA" else value.start_time.to_pydatetime()
    if isinstance(value, datetime) and value != value:  # NaT
        return "NaT"
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if _is_a(value, "pint", "Quantity"):
        return f"{value.magnitude} {value.units:~}"
    return next((kind(value) for kind in (str, float, int) if isinstance(value, kind)), value)


def _is_a(value: Any, module: str, name: str) -> bool:
    """Nobody has an object of a library that is not imported, so this never imports it."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name, ()))


def _from_data_array(array: Any, key: str) -> Any:
    if array.ndim == 0:
        return _scalar(array.values[()])
    if array.ndim > 1:
        raise InputError(
            tr("{key}: found a DataArray on {dims:list}; expected time as its only dimension", key=key, dims=array.dims)
        )
    series = _from_pandas(array.to_series(), key)
    if isinstance(series, Sampled) and array.attrs.get("units"):
        series["unit"] = str(array.attrs["units"])
    return series


def _from_pandas(series: Any, key: str) -> Any:
    if series.index.dtype.kind in "iuf":
        return to_toml_value(series.tolist(), key)  # no dates, so just a list, as for `monthly` or `values`
    kept = series[series.notna() & series.index.notna()]
    if kept.index.dtype.kind == "M" or kept.index.inferred_type in ("date", "period"):
        kept = kept.sort_index(kind="stable")
    sampled = Sampled(times=[_scalar(moment) for moment in kept.index], values=to_toml_value(kept.tolist(), key))
    sampled.complete = len(kept) == len(series)
    return sampled
