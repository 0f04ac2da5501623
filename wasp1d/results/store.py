"""Where a run's variables go as they are made: into memory, or straight into a NetCDF file."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from wasp1d import netcdf
from wasp1d.errors import InputError
from wasp1d.kinetics.diagnostics import Weights
from wasp1d.results.variables import TEXT, TIME_ENCODING, Output
from wasp1d.times import to_datetime64
from wasp1d.wording import tr

if TYPE_CHECKING:
    import xarray as xr

MOST_BYTES = 16e9  # of one variable set held in memory
BLOCK = 200_000  # values read or written at once
ZERO = bytes(8)  # read-only, behind every value of a variable that is not yet filled
CHUNK_VALUES = 8192
WHOLE_CHUNK_VALUES = 65536  # where a variable is written at once; such a chunk stays in the processor's cache
SMALL = 4096  # values; a variable with no more is not compressed


class Variable(NamedTuple):
    """Times are held as float seconds, with the `units` of TIME_ENCODING."""

    dims: tuple[str, ...]
    data: Any
    attrs: dict[str, Any]
    coordinate: bool = False


@dataclass
class Result:
    """A run as plain arrays. It is light to make and to pickle, so studies use it in place of a Dataset."""

    variables: dict[str, Variable] = field(default_factory=dict)
    attrs: dict[str, Any] = field(default_factory=dict)
    steps: Any = None  # a solver.start.Steps, if the run was asked to keep them
    sums: dict[str, tuple[Output, Weights]] = field(default_factory=dict)  # added to the Dataset, as it is made
    partial: bool = False  # whether it leaves out variables that are the same as its baseline's
    _bytes: int = 0

    def __getitem__(self, name: str) -> np.ndarray:
        return np.asarray(self.variables[name].data[...])

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def add(self, name: str, dims: tuple[str, ...], data: Any, attrs: dict[str, Any], coordinate: bool = False) -> None:
        self.variables[name] = Variable(dims, np.asarray(data), attrs, coordinate)

    def put(self, outputs: Mapping[str, Output], /, **values: Any) -> None:
        """Add variables, each as `outputs` describes it."""
        for name, data in values.items():
            output = outputs[name]
            data = np.asarray(data, dtype=object if output.unit is TEXT else None)
            self.add(name, tuple(output.dims.split()), data, output.attrs, output.coordinate)

    def declare(self, name: str, output: Output, sizes: Mapping[str, int], filled: bool = False) -> Any:
        """A variable to be filled in by slices. `sizes` has the length of each dimension."""
        like = Variable(tuple(output.dims.split()), None, output.attrs, output.coordinate)
        return self.reserve(name, like, tuple(sizes[dim] for dim in like.dims), filled)

    def reserve(self, name: str, like: Variable, shape: tuple[int, ...], filled: bool = False) -> Any:
        """A variable like `like`, with no values yet. One that is to be `filled` takes no memory until it is."""
        self._bytes += 8 * math.prod(shape)
        if self._bytes > MOST_BYTES:
            raise InputError(
                tr(
                    "time.output_every: the result would take more than {size:g} GB of memory; save less often, or "
                    "stream it to a file with `wasp1d run` or simulate(case, output=...)",
                    size=MOST_BYTES / 1000000000.0,
                )
            )
        data = _unfilled(shape) if filled else np.zeros(shape)
        self.variables[name] = Variable(like.dims, data, like.attrs, like.coordinate)
        return data

    def fill(self, name: str, rows: slice, values: np.ndarray | None) -> None:
        """Part of a declared variable. None stands for zeros. Values for the whole of it are kept without a copy."""
        variable = self.variables[name]
        if values is not None and values.shape == variable.data.shape:
            self.variables[name] = variable._replace(data=values)
        elif values is not None:
            self.variables[name] = variable = variable._replace(data=np.require(variable.data, requirements="W"))
            variable.data[rows] = values

    def declare_sum(self, name: str, output: Output, sizes: Mapping[str, int], weights: Weights) -> None:
        """A variable that follows from others, which are filled in by slices."""
        self.sums[name] = output, weights

    def fill_sum(self, name: str, rows: slice, parts: Mapping[str, np.ndarray]) -> None:
        """In memory it is worked out only if it is read."""

    def to_dataset(self) -> xr.Dataset:
        import xarray as xr

        from wasp1d.lazy import lazy_array

        groups: dict[bool, dict[str, tuple[Any, ...]]] = {False: {}, True: {}}
        for name, (dims, data, attrs, coordinate) in self.variables.items():
            encoding: dict[str, Any] = {"_FillValue": None} if coordinate else {}
            if not data.flags.writeable and 0 in data.strides:  # never filled, or the same in every scenario
                if dims == ("scenario", "time", "cell"):
                    data = lazy_array(_copy_of, {name: data})
                else:
                    data = data.copy() if any(data.strides) else np.zeros(data.shape)
            if "calendar" in attrs:
                data = to_datetime64(data).astype("M8[ns]")
                attrs = {key: value for key, value in attrs.items() if key not in TIME_ENCODING}
                encoding |= {**TIME_ENCODING, "dtype": "float64"}
            groups[coordinate][name] = dims, data, attrs, encoding  # an xr.Variable would be copied once more
        for name, (output, weights) in self.sums.items():
            parts = {state: self[state] for state in weights.by_state}
            groups[False][name] = tuple(output.dims.split()), lazy_array(weights.of, parts), output.attrs
        return xr.Dataset(groups[False], groups[True], self.attrs)


def _copy_of(parts: Mapping[str, np.ndarray]) -> np.ndarray:
    return np.array(*parts.values(), order="C")


Run: TypeAlias = "Result | xr.Dataset"


def stored(run: Run, name: str) -> Any:
    """A variable that reads only the part that is indexed."""
    return run.variables[name].data if isinstance(run, Result) else run[name].variable


def save_dataset(dataset: xr.Dataset, path: Path, meanwhile: Callable[[], object] = lambda: None) -> None:
    """As NetCDF-4, with large variables compressed where that halves them, and no fill value on a coordinate.

    `meanwhile` is called while another thread works out and writes the largest, one at a time. The rest would gain
    nothing by a thread: it is many short calls, each of which would wait for the interpreter's lock.
    """
    from concurrent.futures import ThreadPoolExecutor

    from xarray.backends import DummyFileManager, NetCDF4DataStore

    outline, waiting, large = dataset.copy(), _Waiting(), {}
    for name, variable in outline.variables.items():
        if name in dataset.coords:
            variable.encoding["_FillValue"] = None
        elif variable.dtype.kind in "fiu" and variable.size > SMALL:
            is_plain, encoding = variable.dtype == float and not variable.encoding, _compression(variable)
            variable.encoding |= encoding
            if is_plain and variable.size > BLOCK:  # xarray would hold them all in memory at once
                large[name], variable.data = dataset.variables[name], _unfilled(variable.shape)
    with netcdf.creating(path) as file, ThreadPoolExecutor(1) as thread:
        with netcdf.LOCK:
            outline.dump_to_store(NetCDF4DataStore(DummyFileManager(file), mode="w", lock=netcdf.LOCK), writer=waiting)
            for values, stored in waiting:
                if stored.variable_name not in large:
                    stored[...] = values
        writing = thread.submit(_write_and_close, file, large)
        meanwhile()
        writing.result()


class _Waiting(list[tuple[Any, Any]]):
    """Values wait until every variable is defined: the library goes over all definitions when it turns to writing."""

    def add(self, values: Any, stored: Any) -> None:
        self.append((values, stored))


def _write_and_close(file: Any, variables: Mapping[Any, xr.Variable]) -> None:
    for name, variable in variables.items():
        values = variable[...].values  # of a view, so that a lazy variable does not keep them
        with netcdf.LOCK:
            file[name].set_var_chunk_cache(size=1)  # the default would hold 16 MB of each until the file closes
            file[name][...] = values
    with netcdf.LOCK:
        file.close()


def _unfilled(shape: tuple[int, ...]) -> np.ndarray:
    return np.ndarray(shape, float, ZERO, strides=(0,) * len(shape))


def _chunks(shape: tuple[int, ...], room: int) -> tuple[int, ...]:
    """The shape of a chunk of at most `room` values, filled from the last dimension."""
    chunks: list[int] = []
    for size in reversed(shape):
        chunks.insert(0, max(min(size, room), 1))
        room //= chunks[0]
    return tuple(chunks)


def _compression(variable: xr.Variable) -> dict[str, Any]:
    """By a sample. Values with all their digits in use shrink by a fifth, and take ten times as long to write."""
    if variable.size > BLOCK and variable.ndim > 2:  # only the ends are read, such as the first and last scenarios
        flat = np.concatenate([variable[(end,) * (variable.ndim - 2)].values.ravel() for end in (0, -1)])
    else:
        flat = variable.values.ravel()
    sample = np.concatenate([flat[first : first + SMALL // 4] for first in range(0, flat.size, -(-flat.size // 6))])
    shuffled = sample.view(np.uint8).reshape(len(sample), -1).T.tobytes()  # as HDF5 orders the bytes
    if len(zlib.compress(shuffled, 1)) >= len(shuffled) / 2:
        return {}
    chunks = {"chunksizes": _chunks(variable.shape, WHOLE_CHUNK_VALUES), "original_shape": variable.shape}
    return {"zlib": True, "complevel": 1, "shuffle": bool(sample.any()), "contiguous": False} | chunks


class FileResult(Result):
    """A result that is written as it is made, in compressed chunks, and can be read until it is closed."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._closing = ExitStack()
        self._file = self._closing.enter_context(netcdf.creating(path))

    def __enter__(self) -> FileResult:
        return self

    def __exit__(self, *failure: Any) -> None:
        if failure[0]:
            self._closing.__exit__(*failure)
        else:
            with self._closing, netcdf.LOCK:
                self._write_attributes()

    def _write_attributes(self) -> None:
        labels = {name: set(v.dims) for name, v in self.variables.items() if v.coordinate and v.dims != (name,)}
        for name, variable in self.variables.items():
            names = [label for label, dims in labels.items() if dims <= set(variable.dims)]
            if names and not variable.coordinate:
                self._file.variables[name].coordinates = " ".join(names)
        self._file.setncatts(self.attrs)

    def add(self, name: str, dims: tuple[str, ...], data: Any, attrs: dict[str, Any], coordinate: bool = False) -> None:
        data = np.asarray(data)
        text = data.dtype.kind in "OU"
        stored = self._create(name, Variable(dims, None, attrs, coordinate), data.shape, str if text else data.dtype)
        stored[...] = data.astype(object) if text else data

    def reserve(self, name: str, like: Variable, shape: tuple[int, ...], filled: bool = False) -> Any:
        return self._create(name, like, shape, np.float64)

    def fill(self, name: str, rows: slice, values: np.ndarray | None) -> None:
        self.variables[name].data[rows] = 0.0 if values is None else values

    def declare_sum(self, name: str, output: Output, sizes: Mapping[str, int], weights: Weights) -> None:
        super().declare_sum(name, output, sizes, weights)
        self.declare(name, output, sizes)

    def fill_sum(self, name: str, rows: slice, parts: Mapping[str, np.ndarray]) -> None:
        self.fill(name, rows, self.sums[name][1].of(parts))

    def _create(self, name: str, like: Variable, shape: tuple[int, ...], kind: Any) -> Any:
        with netcdf.LOCK:
            stored = netcdf.LockedVariable(self._define(name, like, shape, kind))
        self.variables[name] = like._replace(data=stored)
        return stored

    def _define(self, name: str, like: Variable, shape: tuple[int, ...], kind: Any) -> Any:
        for dim, size in zip(like.dims, shape, strict=True):
            if dim not in self._file.dimensions:
                self._file.createDimension(dim, size)
        options: dict[str, Any] = {}
        if kind is not str and math.prod(shape) > SMALL:
            options = {
                "compression": "zlib",
                "complevel": 1,
                "shuffle": True,
                "chunksizes": _chunks(shape, CHUNK_VALUES),
            }
        stored = self._file.createVariable(name, kind, like.dims, fill_value=None if kind is str else False, **options)
        if options:  # the default cache would hold 16 MB of every variable
            stored.set_var_chunk_cache(size=16 * CHUNK_VALUES * 2)
        stored.set_auto_mask(False)
        stored.setncatts(like.attrs)
        return stored
