"""Several runs on the same cells and times become one result with a `scenario` dimension."""

from collections.abc import Iterable, Sequence

import numpy as np

from wasp1d.results.store import Result, Variable
from wasp1d.results.variables import TEXT, Output

SCENARIO = Output("scenario", "name of the scenario", TEXT, True)
# Runs may differ in the labels of these dimensions.
RAGGED = ("term", "threshold", "aerator", "withdrawal")
# Where a run lacks one of these, it had none of it. Anything else that it lacks is unknown.
AMOUNTS = (
    "budget",
    "reach_budget",
    "shortfall",
    "aerator_",
    "oxygen_",
    "rated_by_day",
    "hours_aerated",
    "hours_out_of_reach",
    "dry",
    "hours_dry",
    "station_dry",
    "station_hours_dry",
)
SHARED = ("observed", "observation_limit")
DROPPED = ("restart_memory",)
FEW_VALUES = 4096  # are copied sooner than searched
BLOCK_BYTES = 256e6  # a larger block gains nothing, and none of it is freed while any of its variables is in use

Labels = dict[str, list[object]]


def stack(names: Sequence[str], runs: Iterable[Result]) -> Result:
    """Each run is copied as it comes, so only one is held beside the whole. The global attributes are left empty.

    A `partial` run has the first's values where it has none. What only the first has then stays one read-only array.
    """
    whole = Result()
    whole.put({"scenario": SCENARIO}, scenario=names)
    waiting: dict[str, list[tuple[int, Variable, Labels]]] = {}
    union: Labels = {}
    having: dict[str, list[int]] = {}
    first: dict[str, np.ndarray] = {}
    partial: list[int] = []
    for index, run in enumerate(runs):
        labels = {dim: run[dim].tolist() for dim in RAGGED if dim in run}
        for dim, own in labels.items():
            union[dim] = _merged(union.get(dim, []), own)
        partial += [index] if run.partial else []
        plain = {}
        for name, variable in run.variables.items():
            if variable.coordinate or name in SHARED:
                whole.variables.setdefault(name, variable)
            elif not labels.keys().isdisjoint(variable.dims):
                waiting.setdefault(name, []).append((index, variable, labels))
            elif name not in DROPPED:
                having.setdefault(name, []).append(index)
                plain[name] = variable
                if index == 0:
                    first[name] = variable.data
                    whole.reserve(name, _with_scenarios(variable), (len(names), *variable.data.shape), filled=True)
        if index > 0:
            _make_room(whole, {name: each for name, each in plain.items() if having[name] in ([index], [0, index])})
            for name, variable in plain.items():
                _copy(variable.data, whole.variables[name].data, index)

    for name, indices in having.items():
        variable, lacking = whole.variables[name], [k for k in range(len(names)) if k not in indices]
        if indices == [0] and lacking == partial:
            whole.variables[name] = variable._replace(data=np.broadcast_to(first[name], variable.data.shape))
            continue
        if indices == [0]:
            _make_room(whole, {name: variable})
        if name in first:
            _copy(first[name], whole[name], [0, *(k for k in lacking if k in partial)])
            lacking = [k for k in lacking if k not in partial]
        if lacking and not name.startswith(AMOUNTS):
            whole[name][lacking] = np.nan
    for dim, merged in union.items():
        union[dim] = sorted(merged) if dim == "threshold" else merged  # type: ignore[type-var]
        whole.variables[dim] = whole.variables[dim]._replace(data=np.array(union[dim], dtype=whole[dim].dtype))
    for name, pieces in waiting.items():
        for index, variable, labels in pieces:
            _align(whole, name, index, variable, labels, union)
    return whole


def _with_scenarios(variable: Variable) -> Variable:
    return variable._replace(dims=("scenario", *variable.dims))


def _make_room(whole: Result, variables: dict[str, Variable]) -> None:
    """The variables by time and cell share a block of memory, which the system supplies in half the time of many."""
    if not variables:
        return
    arrays = {name: _stacked(whole, name, variable, variable.data.shape) for name, variable in variables.items()}
    fields = [name for name in arrays if whole.variables[name].dims == ("scenario", "time", "cell")]
    if 0 < sum(arrays[name].nbytes for name in fields) < BLOCK_BYTES:
        arrays.update(zip(fields, np.zeros((len(fields), *arrays[fields[0]].shape)), strict=True))
    for name, array in arrays.items():
        data = array if array.flags.writeable else np.zeros(array.shape)
        whole.variables[name] = whole.variables[name]._replace(data=data)


def _stacked(whole: Result, name: str, variable: Variable, shape: tuple[int, ...]) -> np.ndarray:
    """The variable for all scenarios, made when it is first met."""
    if name not in whole:
        whole.reserve(name, _with_scenarios(variable), (len(whole["scenario"]), *shape))
    return whole[name]


def _copy(data: np.ndarray, stacked: np.ndarray, index: int | list[int]) -> None:
    """A state that stays zero is not copied: untouched zeros take no memory."""
    if data.size < FEW_VALUES or data.flat[-1] or (any(data.strides) and data.any()):
        stacked[index] = data


def _align(whole: Result, name: str, index: int, variable: Variable, labels: Labels, union: Labels) -> None:
    axis, dim = next((axis, dim) for axis, dim in enumerate(variable.dims) if dim in labels)
    shape = tuple(len(union[dim]) if k == axis else size for k, size in enumerate(variable.data.shape))
    places = [union[dim].index(label) for label in labels[dim]]
    if name not in whole and not (name.startswith(AMOUNTS) or name.endswith("_budget")):
        _stacked(whole, name, variable, shape).fill(np.nan)
    _stacked(whole, name, variable, shape)[index][(*[slice(None)] * axis, places)] = variable.data


def _merged(known: list[object], new: list[object]) -> list[object]:
    """Both lists' labels. A new one goes before the one that follows it, so that `residual` stays last."""
    merged, place = list(known), len(known)
    for label in reversed(new):
        if label in merged:
            place = merged.index(label)
        else:
            merged.insert(place, label)
    return merged
