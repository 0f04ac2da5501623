"""A headline figure is within its bound of that on cells eight times finer, or the command warns."""

import re
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from rivers import DAY, after, dye, fixed, manning, river, series

import wasp1d
from wasp1d import simulation
from wasp1d.case import case_text
from wasp1d.messages import read_messages
from wasp1d.reporting.common.scenarios import with_shown_names
from wasp1d.river.grid import Grid
from wasp1d.river.mesh import Mesh
from wasp1d.studies import grid_check


def seeded(seed):
    """12 km with an outfall, on 3 to 120 cells. Every other one has a daily cycle in its load."""
    draw = np.random.default_rng(seed).uniform
    hours = np.arange(0, 49, 3)
    cod = series(hours * 3600, 80 + 60 * np.sin(hours / 24 * 2 * np.pi)) if seed % 2 else draw(40, 140)
    return wasp1d.load(
        river(
            every="3 h",
            cell_length=[4000, 2000, 1000, 100][seed // 2 % 4],
            kinetics={"cod_decay": draw(0.3, 2), "reaeration": draw(0.5, 4)},
            reach=[fixed("upper", 4000, draw(0, 5)), manning("lower", 8000, draw(0, 10), slope=0.0001)],
            headwater={"flow": draw(0.3, 1.5), "cod": 5, "do": 8},
            source=[{"name": "works", "at": draw(500, 6000), "flow": 0.15, "cod": cod, "nh4": 8, "do": 1}],
            station=[{"name": "bridge", "at": draw(6500, 11500)}],
            aeration={"reaches": ["lower"], "targets": [7], "limits": {"do": 5}},
            capacity={"state": "cod", "along": 12, "condition": "steady"},
        )
    )


def eight_times_finer(case):
    return case.replace({f"reach.{reach.name}.cells": 8 * reach.cells for reach in case.reaches})


def warning_of(result):
    return next((each for each in read_messages(result.attrs) if each.code == "run.coarse_cells"), None)


@pytest.fixture
def stored(command, tmp_path):
    """The result that a command writes for a case, and what it says on standard error."""

    def typed(name, case, *flags):
        (tmp_path / "river.toml").write_text(case_text(case, tmp_path), encoding="utf-8")
        status, _, err = command(name, "river.toml", *flags)
        assert status == 0, err
        path = {"run": "run.nc", "aerate": "aerate/scenarios.nc"}.get(name, f"{name}/{name}.nc")
        return xr.load_dataset(path, decode_timedelta=False), err

    return typed


def water_is_within_bounds(own, finer):
    def by_reach(run, reach):
        cells = run.isel(cell=run.reach.values == reach)
        return cells.do_min.min(["month", "cell"]), cells.hours_below.sum("month").max("cell") / 48

    checks = []
    for reach in ("upper", "lower"):
        (lowest, share), (true_lowest, true_share) = by_reach(own, reach), by_reach(finer, reach)
        checks += [abs(lowest - true_lowest) <= 0.1, abs(share - true_share) <= 0.03]
    for state in ("do", "cod", "nh4"):
        mean, true = (run[f"station_{state}"].mean("station_time") for run in (own, finer))
        checks.append(abs(mean - true) <= np.maximum(0.1, 0.03 * true))
    return all(each.all() for each in checks)


@pytest.mark.parametrize("seed", range(16))
def test_a_run_is_within_the_bounds_or_warns(stored, seed):
    case = seeded(seed)
    run, err = stored("run", case)
    if warning := warning_of(run):
        assert f"warning: {warning}" in err
        assert case.cell_length > 100
    else:
        assert water_is_within_bounds(run, wasp1d.simulate(eight_times_finer(case)))


@pytest.mark.parametrize("seed", [0, 3, 4, 6])
def test_a_comparison_is_within_the_bounds_or_warns(stored, seed):
    case = seeded(seed)
    own, err = stored("aerate", case)
    if warning := warning_of(with_shown_names(own)):
        assert f"warning: {warning}" in err
        assert case.cell_length > 100
    else:
        finer = wasp1d.aerate(eight_times_finer(case))
        assert water_is_within_bounds(own, finer)
        assert own.limit_met.values == pytest.approx(finer.limit_met.values, abs=0.03)
        for name in ("oxygen_added", "rating"):
            assert own[name].values == pytest.approx(finer[name].values, rel=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_an_allowed_load_is_within_the_bound_or_warns(seed):
    case = seeded(seed)
    own = wasp1d.capacity(case)
    if warning_of(own):
        assert case.cell_length > 100
    else:
        finer = wasp1d.capacity(eight_times_finer(case), grid_check=False)
        assert own.allowed.values == pytest.approx(finer.allowed.values, rel=0.03)


def test_a_figure_that_halving_barely_moves_is_still_found_out(stored):
    """Dispersion carries a little of the effluent up into the last metres of the upper reach."""
    case = seeded(18).replace({"grid.cell_length": 500})
    run, _ = stored("run", case)
    assert warning_of(run) or water_is_within_bounds(run, wasp1d.simulate(eight_times_finer(case)))


def steep(**changes):
    """Oxygen falls by 1.3 mg/L in each km at the end of the upper reach."""
    reaches = [fixed("upper", 2000, **changes.pop("upper", {})), fixed("lower", 8000)]
    kinetics = {"cod_decay": 1.5, "reaeration": 1}
    return wasp1d.load(river(reach=reaches, kinetics=kinetics, **{"cell_length": 1000} | changes))


def test_the_warning_bounds_the_error_and_its_cell_length_cures_it(stored):
    run, _ = stored("run", steep())
    found = re.search(r"lowest DO in upper \((\S+) mg/L\) may be out by (\S+) mg/L.*= (\d+)", run.attrs["warnings"])
    value, error, advised = map(float, found.groups())
    fine = wasp1d.simulate(steep(cell_length=10))
    true = float(fine.do_min[:, fine.reach == "upper"].min())
    assert 0.1 < abs(value - true) <= 1.05 * error  # which is given to two digits
    assert stored("run", steep(cell_length=advised))[0].attrs["warnings"] == ""


def test_a_reach_with_its_own_cells_is_told_to_have_more(stored):
    assert "times as many `cells`" in stored("run", steep(upper={"cells": 2}))[1]


@pytest.mark.parametrize("name", ["run", "aerate", "capacity"])
def test_the_flag_leaves_the_check_out(stored, name):
    case = seeded(0)
    checked, unchecked = stored(name, case)[0], stored(name, case, "--no-grid-check")[0]
    assert warning_of(checked)
    assert not warning_of(unchecked)
    xr.testing.assert_equal(checked, unchecked)


def test_a_continued_run_is_checked_from_the_same_file(stored, tmp_path):
    wasp1d.simulate(steep(), output=tmp_path / "first.nc")
    later = {"time.start": after(2 * DAY), "time.end": after(4 * DAY), "initial.file": str(tmp_path / "first.nc")}
    run, _ = stored("run", steep().replace(later))
    assert [each.code for each in read_messages(run.attrs)] == ["run.coarse_cells"]


def test_a_stirred_tank_is_left_whole_but_not_a_reach_that_is_one_cell_by_chance():
    assert [reach.cells for reach in grid_check.halved(steep(upper={"cells": 1})).reaches] == [1, 16]
    assert [reach.cells for reach in grid_check.halved(steep(cell_length=2000)).reaches] == [2, 8]


def test_cells_that_the_solver_has_divided_for_a_pulse_are_halved_too():
    pulse = series([0, 1300, 2600, 2 * DAY], [0, 1, 0, 0])
    case = wasp1d.load(dye(cell_length=250, headwater={"flow": 2, "dye": pulse}))
    longest = [Mesh(Grid(each)).fine.length.max() for each in (case, grid_check.halved(case))]
    assert longest == pytest.approx([250 / 4, 250 / 8])


def test_the_second_run_does_not_hold_its_stations_series():
    stations = [{"name": f"at {at}", "at": at, "every": "2 min"} for at in range(1000, 20000, 2000)]
    case = wasp1d.load(dye(days=730, cell_length=2000, station=stations))
    run = simulation.run(case)
    tracemalloc.start()
    try:
        grid_check.check_run(case, run)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert not warning_of(run)
    assert peak < 2 * run["station_dye"].nbytes  # a run has six such variables


def test_a_check_that_cannot_be_made_says_so(stored, monkeypatch):
    monkeypatch.setattr("wasp1d.case.checks.MOST_CELLS", 15)
    assert "could not be checked on shorter cells" in stored("run", steep())[1]
