"""What the bed, heat, pH and bottom algae cost, on the year of hourly inputs."""

from benchmarks.measuring import TARGET_COLUMNS, at_most, reference, table
from benchmarks.scaling import cost
from wasp1d.case import Case
from wasp1d.case.lookup import written

MOST = 5  # times the run without any


def with_modules(case: Case, modules: list[str]) -> Case:
    """Invented inputs. The air and the headwater take on the daily swing that the water was given."""
    swing = written(case, "environment.temperature")
    inputs = {
        "bed": {},
        "heat": {"environment.temperature": None, "environment.air_temperature": swing, "environment.dew_point": 14}
        | {"environment.wind": 2, "environment.cloud": 0.3}
        | {"headwater.temperature": swing, "source.works.temperature": 22},
        "ph": {"headwater.alkalinity": 120, "headwater.ph": 8, "source.works.alkalinity": 180, "source.works.ph": 7.2},
        "bottom algae": {"initial.bottom_algae": 5},
    }
    return case.replace({"kinetics.modules": modules} | {k: v for name in modules for k, v in inputs[name].items()})


def compare() -> None:
    hourly, names = reference("hourly"), ["bed", "heat", "ph", "bottom algae"]
    plain, _, steps = cost(hourly)
    rows: list[tuple[object, ...]] = [("none", plain, steps)]
    for name in names:
        seconds, _, steps = cost(with_modules(hourly, [name]))
        rows.append((name, seconds, steps, seconds / plain))
    # In turns, so that the two meet the same load on the machine.
    turns = [(cost(with_modules(hourly, names)), cost(hourly)) for _ in range(3)]
    (seconds, _, steps), (plain, _, _) = (min(each) for each in zip(*turns, strict=True))
    rows.append(("all four", seconds, steps, *at_most(seconds / plain, MOST)))
    table(("modules", "CPU s", "steps", *TARGET_COLUMNS), rows)
