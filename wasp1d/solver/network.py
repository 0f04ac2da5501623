"""A mesh becomes the solver's network of cells, faces and links."""

import math
from itertools import pairwise

import numpy as np

from wasp1d.case import Reach, Series, Weir
from wasp1d.oxygen import OXYGEN_IN_AIR
from wasp1d.river import channels
from wasp1d.river.derived import schedule
from wasp1d.river.dry_beds import dry_limits
from wasp1d.river.flows import crest_length, usual_flow, weir_of
from wasp1d.river.grid import Grid, Stretch
from wasp1d.river.mesh import Mesh
from wasp1d.river.surveyed.levels import mean_fall
from wasp1d.river.surveyed.steady import level_pool, pool_crest, sections_of, width_at_crest
from wasp1d.solver import records
from wasp1d.solver.forcing import Forcing
from wasp1d.solver.records import OUTSIDE, Faces, Network, Oxygen, Sections, table
from wasp1d.times import HOUR

NOTHING = Series.of(0.0)
KINDS = {"fixed": records.FIXED, "rating": records.KINEMATIC, "manning": records.KINEMATIC, "pool": records.POOL}
KINDS["dynamic"] = records.DYNAMIC
NO_SECTIONS = Sections(0, np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.int64), np.empty((0, 6)), np.empty(0))
BASIN_LENGTH = 1e-30  # m; so short that its water has no speed
NARROWEST_BAND = 0.02  # mg/L; an aerator whose set points are closer than this switches too fast to follow


def build_network(fine: Grid, states: tuple[str, ...], zone_of: np.ndarray, forcing: Forcing) -> Network:
    stretches = fine.downstream_order
    chains, links = _chains(fine, stretches, forcing)
    outlets = {link[0]: k for k, link in enumerate(links) if link[2] < 0}
    weirs = [
        (outlets[cell], zone_of[cell], forcing.index(_drop(fine, w, cell)), w.water * w.shape)
        for w, cell in fine.weirs
        if w.drop or w.pool
    ]

    inflows, series, first_share = [], [], 0
    for entry in fine.entries:
        inflow, cells, flow = entry.inflow, entry.place.cells, forcing.index(entry.inflow.flow)
        inflows.append((cells.start, cells.stop, first_share, flow))
        first_share += len(entry.place.shares)
        series += [
            [forcing.index(given.get(name, NOTHING)) for given in (inflow.concentrations, inflow.loads)]
            for name in states
        ]
        forcing.products += [(flow, forcing.index(inflow.concentrations.get(name, NOTHING))) for name in states]
    return Network(
        reaches=table(records.REACH, [_reach(fine, stretch, k, forcing) for k, stretch in enumerate(stretches)]),
        chains=table(records.CHAIN, chains),
        links=table(records.LINK, links),
        weirs=table(records.WEIR, weirs),
        inflows=table(records.INFLOW, inflows),
        inflow_shares=np.concatenate([entry.place.shares for entry in fine.entries]),
        inflow_series=np.array(series, dtype=np.int64).reshape(len(inflows), len(states), 2),
        length=np.maximum(fine.length, BASIN_LENGTH),
        sections=NO_SECTIONS,
    )


def _drop(fine: Grid, weir: Weir, cell: int) -> Series:
    if weir.drop:
        return weir.drop
    water = usual_flow(fine)
    return mean_fall(fine, weir, cell, water.volume, water.depth)


def _chains(
    fine: Grid, stretches: list[Stretch], forcing: Forcing
) -> tuple[list[tuple[int, ...]], list[tuple[float, ...]]]:
    """A chain ends at a river's mouth or at a structure."""
    intakes = [
        (cell, fine.returns[k], k, forcing.index(withdrawal.flow), share, 0.0, 1.0, 0.0)
        for k, (withdrawal, place) in enumerate(fine.withdrawals)
        for cell, share in enumerate(place.shares, place.first)
    ]
    chains: list[tuple[int, ...]] = []
    links: list[tuple[float, ...]] = []
    heads, mouths = ([each for each in stretches if getattr(each, end)] for end in ("head", "mouth"))
    for head, mouth in zip(heads, mouths, strict=True):
        cuts = {head.first, mouth.stop, *(cell + 1 for cell in fine.barriers if head.first <= cell < mouth.stop)}
        for first, stop in pairwise(sorted(cuts)):
            own = [link for link in intakes if first <= link[0] < stop]
            chains.append((first, stop, len(links), len(links) + len(own) + 1))
            links += [*own, (stop - 1, int(fine.flows_into[stop - 1]), -1, 0, 1.0, 0.0, 1.0, 0.0)]
    return chains, links


def _reach(fine: Grid, stretch: Stretch, number: int, forcing: Forcing) -> tuple[object, ...]:
    reach = stretch.water
    row: dict[str, object] = {"first": stretch.first, "stop": stretch.stop, "head": stretch.head, "joins": OUTSIDE}
    if isinstance(reach, Reach):
        shape = channels.shape_of(reach)
        row |= shape._asdict() | {
            "kind": KINDS[reach.channel],
            "length": reach.length,
            "joins": OUTSIDE if stretch.joins is None else stretch.joins,
            "log_conveyance": math.log(shape.conveyance),
            "rated": reach.channel == "rating",
            "log_depth_coefficient": math.log(shape.depth_coefficient),
            "film_area": channels.film_area(reach),
            "dispersion": channels.given_dispersion(reach),
            "fischer": channels.fischer_coefficient(reach),
            "has_datum": reach.has_datum,
            "number": number,
        }
        if reach.channel == "pool":
            weir = weir_of(fine, stretch)
            release = forcing.index(weir.release, weir.name) if weir.release else forcing.index(NOTHING)
            row |= {"crest_depth": shape.depth, "crest_length": crest_length(fine, stretch), "release_series": release}
            if reach.sections:
                cells, films = sections_of(fine, stretch), 2 * channels.film_area(reach) * reach.length
                row["lowest_crest"] = level_pool(reach, cells, fine.length[stretch.cells], films)[0]
                row |= {"crest_series": forcing.index(pool_crest(reach, weir)), "width": width_at_crest(reach, weir)}
    else:  # a basin passes on mass without water
        row["length"] = BASIN_LENGTH
    return tuple(row.get(name, 0) for name in records.REACH.names or ())


def build_faces(fine: Grid, network: Network) -> Faces:
    """The weights are those of the parabola that has the means of three neighbouring cells."""
    count, length = fine.count, network.length
    is_open = np.ones(count + 1)
    is_open[network.chains["first"]] = is_open[-1] = 0.0
    inflows = {entry.place.first for entry in fine.entries if not entry.along_bank}
    inflows |= {stretch.joins for stretch in fine.stretches if stretch.joins is not None}
    inflows |= {cell for cell in (*fine.returns, *(fork for fork, _ in fine.branches)) if cell != OUTSIDE}
    tanks = [face for stretch in fine.stretches if stretch.is_tank for face in (stretch.first, stretch.stop)]
    smooth = is_open.copy()
    smooth[[*inflows, *tanks, *(place.first for each, place in fine.withdrawals if each.to is None)]] = 0.0

    upwind, downwind = np.zeros((2, 2, count + 1))
    usable = smooth[1:-2] * smooth[2:-1]
    for way, faces, behind, ahead in (
        (0, slice(2, -1), length[:-2], length[2:]),
        (1, slice(1, -2), length[2:], length[:-2]),
    ):
        own = length[1:-1]
        share = usable * own / (behind + own + ahead)
        upwind[way, faces], downwind[way, faces] = (
            share * ahead / (behind + own),
            share * (behind + own) / (own + ahead),
        )
    above_inflow = np.array(sorted(inflows.difference(tanks)), dtype=np.int64)
    flow, conductance, forward, backward = np.zeros((4, count + 1))
    return Faces(is_open, above_inflow, upwind, downwind, flow, conductance, forward, backward, np.zeros(count + 3))


def build_oxygen(
    mesh: Mesh, zone_of: np.ndarray, forcing: Forcing, least_band: float | None, has_floor: bool
) -> Oxygen:
    """With a `least_band` in mg/L, every aerator that DO switches is averaged, over a band at least that wide."""
    fine, aerators = mesh.fine, []
    diffusers: list[tuple[float, ...]] = []
    film = np.zeros(fine.count)
    for stretch in fine.stretches if mesh.aerators else ():
        film[stretch.cells] = channels.film_area(stretch.water) if isinstance(stretch.water, Reach) else 0.0
    for aerator, place in mesh.aerators:
        on_below = math.inf if aerator.on_below is None else aerator.on_below
        band = 0.0 if aerator.off_above is None else aerator.off_above - on_below
        averaged = on_below < math.inf and (least_band is not None or band < NARROWEST_BAND)
        if averaged and least_band is not None and band < least_band:
            on_below, band = on_below + band - least_band, least_band
        enrichment = 1 / OXYGEN_IN_AIR if aerator.gas == "oxygen" else 1.0
        allowed = forcing.index(schedule(1.0, aerator.months, aerator.hours))
        aerators.append(
            (
                len(diffusers),
                len(diffusers) + len(place.shares),
                allowed,
                on_below,
                band,
                averaged,
                enrichment,
                False,
                0.0,
            )
        )
        for cell, share in enumerate(place.shares, place.first):
            rating = share * aerator.rating * 1000 / HOUR
            diffusers.append((cell, zone_of[cell], share, rating, film[cell] * fine.length[cell], 0.0, 0.0, 0.0))
    rows = table(records.AERATOR, aerators)
    modulated = np.flatnonzero(rows["averaged"]).astype(np.int64)
    dry = dry_limits(fine) if has_floor and any(reach.channel != "fixed" for reach in fine.case.reaches) else None
    return Oxygen(
        aerators=rows,
        diffusers=table(records.DIFFUSER, diffusers),
        transfer=np.zeros((3, len(diffusers))),
        supply=np.zeros((3, fine.count)),
        held=np.zeros(fine.count),
        dry_flow=dry.flow if dry else 0.0,
        dry_depth=dry.depth if dry else np.empty(0),
        before_filling=np.zeros(fine.count),
        pinned=np.zeros(fine.count, dtype=np.int64),
        averaged=modulated,
        sources=np.zeros((len(modulated) + 1, fine.count)),
        responses=np.zeros((len(modulated) + 1, fine.count)),
        probes=np.zeros((len(modulated), len(modulated) + 2)),
    )
