"""Whether a case gives what its further processes need: their weather, their start, and something that settles."""

from collections.abc import Mapping
from typing import Any

from wasp1d.case.schema.case_data import CaseData
from wasp1d.case.schema.network import Basin, Reach, headwater_key
from wasp1d.case.schema.settings import Environment
from wasp1d.case.source.place import Place
from wasp1d.kinetics.modules.heat import BOWEN
from wasp1d.kinetics.modules.ph import CALCIUM_CARBONATE, CARBON
from wasp1d.oxygen import air_pressure
from wasp1d.wording import listed, tr

SETTLING = ("cod_settling", "organic_settling", "algae_settling")
THIN_AIR = 0.9  # atm, at about 900 m
MOST_CO2 = 100.0  # mg C/L, in balance with a gas that is a fifth CO2
FRESH = 1.0  # g/kg, or about 2,000 µS/cm
DEW_ABOVE_AIR = 1.0  # °C as a mean over the run, which is more than any sensor's error

Waters = list[tuple[Reach | Basin, Place]]


def check_modules(case: CaseData, used: frozenset[str], waters: Waters, tree: Mapping[str, Any], top: Place) -> None:
    """`used` is the weather that the model reads, and `waters` are the reaches or basins with their places."""
    _check_weather(case, used, waters, tree, top / "environment")
    _check_start(case, top)
    if case.basins and (properties := [state.name for state in case.model.states if state.start == "headwater"]):
        text = tr(
            "a basin has no inflowing water to bring it {names:list}; describe it as a reach with cells = 1",
            names=properties,
        )
        (top / "kinetics" / ("modules" if case.modules else "model")).problem(text)
    if top.reading.problems:
        return
    if "bed" in case.modules:
        _check_bed(case, waters, top / "kinetics")
    if "bottom algae" in case.modules:
        _check_bottom_algae(case, waters, top)
    if "ph" in case.modules:
        _check_carbon(case, top)
    if fresh := [name for name in case.modules if name in ("bed", "ph")]:
        salinity = max(case.environment_of(water).salinity.values.max() for water, _ in waters)
        if salinity > FRESH:
            (top / "kinetics" / "modules").warn("modules.not_fresh", names=fresh, salinity=salinity)


def _check_weather(case: CaseData, used: frozenset[str], waters: Waters, tree: Mapping[str, Any], place: Place) -> None:
    table = tree.get("environment")
    tables = [(table if isinstance(table, dict) else {}, place), *((water.environment, at) for water, at in waters)]
    for given, at in tables:
        if "temperature" in given and case.model.has_heat:
            text = tr("is worked out by the heat balance; leave it out, and give the `temperature` of each inflow")
            (at / "temperature").problem(text)
        if "dew_point" in given and "humidity" in given:
            (at / "humidity").problem(tr("says the same as dew_point; give one of them"))
        for name in ("air_temperature", "dew_point", "humidity"):
            if name in given and name not in used:
                (at / name).warn("modules.needs_heat")
    if used.isdisjoint(("air_temperature", "dew_point", "sun_height")):
        return

    def lacking(*keys: str) -> list[str]:
        return [water.name for water, _ in waters if {*tables[0][0], *water.environment}.isdisjoint(keys)]

    def require(name: str, names: list[str], advice: str) -> None:
        if names and name in used:
            some = tr("is missing for {names}; {advice}", names=listed(names, 5), advice=advice)
            (place / name).problem(some if len(names) < len(waters) else tr("is missing; {advice}", advice=advice))

    require("air_temperature", lacking("air_temperature"), tr("the heat balance needs it in °C, best by the hour"))
    advice = tr("the heat balance needs it in °C, or the relative `humidity`")
    require("dew_point", lacking("dew_point", "humidity"), advice)
    if "sun_height" in used:
        dark = [water.name for water, _ in waters if not case.environment_of(water).has_light]
        require("light", dark, tr("give the solar radiation in W/m2, or latitude and longitude to compute it"))
    if "heat" in case.modules and not place.reading.problems:
        for name in ("wind", "cloud"):
            if lacking(name):
                (place / name).warn(f"modules.no_{name}")
        _check_dew_point(case.environment, case.time.span, place)
        pressure = air_pressure(case.environment.elevation.mean(*case.time.span))
        if pressure < THIN_AIR and case.parameters["bowen"] == BOWEN:
            (place / "elevation").warn("modules.thin_air", pressure=pressure, bowen=BOWEN * pressure)


def _check_dew_point(environment: Environment, run: tuple[float, float], place: Place) -> None:
    if environment.air_temperature and environment.dew_point:
        air, dew = environment.air_temperature.mean(*run), environment.dew_point.mean(*run)
        if dew > air + DEW_ABOVE_AIR:
            (place / "dew_point").warn("modules.dew_above_air", dew=dew, air=air)


def _check_start(case: CaseData, top: Place) -> None:
    initial, place = case.initial, top / "initial"
    if (initial and initial.file) or place.has_problem:
        return
    given = initial.concentrations if initial else {}
    needs_headwater = initial and initial.has_water and case.rivers and not (top / "headwater").has_problem
    for state in (state for state in case.model.states if state.name not in given):
        values = {"meaning": state.meaning or state.name, "unit": state.unit}
        if state.start == "given":
            text = tr("is missing; give the {meaning:tr} at the start, in {unit}, under [initial]", **values)
            (place / state.name).problem(text)
        elif state.start == "headwater" and needs_headwater and state.name not in case.inflows[0].concentrations:
            text = tr("is missing, and the headwater has none; give the {meaning:tr} in {unit}", **values)
            (place / state.name).problem(text)


def _check_bed(case: CaseData, waters: Waters, place: Place) -> None:
    bare = []
    for water, at in waters:
        p: dict[str, Any] = {**case.parameters, **water.parameters}
        for slow in ("bed_slow_share", "bed_slow_share_n"):
            if (whole := p["bed_fast_share"] + p[slow]) > 1 + 1e-12:
                where = (place if water.parameters.keys().isdisjoint(("bed_fast_share", slow)) else at) / slow
                if not where.has_problem:
                    where.problem(tr("and bed_fast_share add up to {whole:g}; expected 1 at most", whole=whole))
        bare += [] if any(p[name] for name in SETTLING) else [water.name]
    if bare:
        code = "modules.nothing_settles" if len(bare) == len(waters) else "modules.nothing_settles_in"
        (place / "modules").warn(code, names=bare, keys=SETTLING)
    if given := [name for name in ("sod", "nh4_flux", "po4_flux") if _anywhere(case, waters, name)]:
        (place / "modules").note("modules.older_deposits", keys=given)


def _check_bottom_algae(case: CaseData, waters: Waters, top: Place) -> None:
    if _anywhere(case, waters, "bed_production"):
        text = tr('"bottom algae" takes the place of bed_production; leave that out, in the reaches too')
        (top / "kinetics" / "modules").problem(text)
    for name in ("bottom_algae", "bottom_n", "bottom_p"):
        if case.initial and case.initial.concentrations.get(name) == 0 and not (top / "initial").has_problem:
            (top / "initial" / name).problem(tr("found 0; expected a positive number, as nothing grows from nothing"))
    if any(case.environment_of(water).has_mean_light(*case.time.span) for water, _ in waters):
        (top / "environment" / "light").warn("modules.mean_light")


def _check_carbon(case: CaseData, top: Place) -> None:
    """A pH that is too low for its alkalinity can only be met by CO2."""
    inflows = {headwater_key(river): river.headwater for river in case.rivers}
    for key, inflow in (inflows | {f"source.{source.name}": source for source in case.sources}).items():
        given = {name: series.values.mean() for name, series in inflow.concentrations.items()}
        co2 = given.get("dic", 0.0) - given.get("alkalinity", 0.0) * CARBON / CALCIUM_CARBONATE
        if co2 > MOST_CO2:
            (top / key).warn("modules.fizzy", co2=co2)


def _anywhere(case: CaseData, waters: Waters, name: str) -> bool:
    return any(water.parameters.get(name, case.parameters[name]) for water, _ in waters)
