"""Random river networks: every channel, floods, dry spells, withdrawals and gates."""

import numpy as np
from rivers import DAY, fixed, manning, river, series

DAYS = 6


def random_case(seed, wild=True):
    """With `wild`, flows range from nothing to a thousand times their base, so the network is smaller.

    Tracer `one` is 1 in all water. The solver keeps a tracer within the range of its inflows, which would hide any
    drift, so two sources at the mouth have 0 and 2 and mix to 1.
    """
    rng = np.random.default_rng(seed)
    tracers = [{"name": "one"}, {"name": "dye"}]
    kinetics = {
        "cod_decay": rng.uniform(0.1, 1.5),
        "nitrification": rng.uniform(0.1, 1),
        "sod": rng.uniform(0.1, 5),
        "reaeration": rng.choice(["covar", "owens"]) if rng.random() < 0.6 else rng.uniform(0.2, 24),
    }
    if wild and rng.random() < 0.4:
        kinetics |= dict.fromkeys(("cod_half_do", "nitrification_half_do", "algae_half_n"), rng.choice([0, 1e-4]))
    environment = {"temperature": series([0, DAYS * DAY], rng.uniform(5, 30, 2)), "latitude": 35, "longitude": 120}
    case = river(DAYS, "6 h", 400 if wild else 200, kinetics=kinetics, tracer=tracers, environment=environment)
    case |= _river(rng, "main", 1 if wild else 2, wild)
    mouth = sum(reach["length"] for reach in case["reach"])
    case["source"] += [
        {"name": f"one {one}", "at": mouth, "flow": 0.001, **random_water(rng), "one": one} for one in (0, 2)
    ]
    if wild:
        case["initial"] = random_water(rng)
    return case


def random_water(rng):
    most = {"cod": 60, "nh4": 6, "no3": 5, "do": 11, "org_n": 3, "po4": 0.3, "org_p": 0.2, "algae": 1.5}
    return {name: rng.uniform(0, size) for name, size in most.items()} | {"one": 1, "dye": rng.uniform(2, 3)}


def _flow(rng, base, wild):
    times = np.concatenate([[0], np.sort(rng.integers(1, DAYS * 24, 5)) * 3600 + np.arange(5), [DAYS * DAY]])
    if not wild:
        return series(np.arange(DAYS + 1) * DAY, base * rng.uniform(0.6, 1.6, DAYS + 1))
    factors = rng.choice([0, 0, 0.01, 1, 1, 3, 30, 1000], len(times), p=[0.15, 0.15, 0.1, 0.2, 0.2, 0.1, 0.05, 0.05])
    return series(times, base * factors, between=rng.choice(["linear", "step"]))


def random_reach(rng, name, wild):
    length = rng.choice([1, 30]) if rng.random() < 0.15 else round(rng.uniform(800, 5000))
    dispersion = rng.choice([0, 1, 20, 300]) if wild else rng.choice([3, 10, 30])
    kind = rng.choice(["fixed", "pool", "manning", "rating"])
    if kind == "manning":
        shape = {"width": rng.uniform(3, 30), "slope": 10 ** rng.uniform(-4, -3), "side_slope": rng.choice([0, 2])}
        return manning(name, length, dispersion if rng.random() < 0.6 else "fischer", **shape)
    if kind == "rating":
        velocity = {"velocity_coefficient": rng.uniform(0.05, 0.3), "velocity_exponent": rng.uniform(0, 0.6)}
        depth = {"depth_coefficient": rng.uniform(0.3, 1), "depth_exponent": rng.uniform(0, 0.5)}
        return {"name": name, "length": length, "channel": kind, "dispersion": dispersion, **velocity, **depth}
    return fixed(name, length, dispersion, rng.uniform(10, 40), rng.uniform(0.8, 3)) | {"channel": kind}


def _river(rng, name, depth, wild):
    base = 10 ** rng.uniform(-1, 0.3)
    reaches = [random_reach(rng, f"{name} {k}", wild) for k in range(rng.integers(1, 5))]
    ends = np.cumsum([reach["length"] for reach in reaches])
    found = {"reach": reaches, "headwater": {"flow": _flow(rng, base, wild), **random_water(rng)}}
    found |= {"weir": [], "source": [], "withdrawal": [], "tributary": []}
    for reach, end in zip(reaches, ends, strict=True):
        if reach["channel"] == "pool" or rng.random() < 0.15:
            gate = (
                {"release": _flow(rng, base * (1 if wild else 0.5), wild)}
                if reach["channel"] == "pool" and rng.random() < 0.7
                else {}
            )
            found["weir"].append({"name": f"weir {reach['name']}", "at": end, "drop": rng.uniform(0, 3), **gate})
    for kind, count, share in (("source", 3, 0.4), ("withdrawal", 2, 0.8 if wild else 0.15)):
        for k in range(rng.integers(0, count + 1)):
            at, to = np.sort(rng.uniform(0, ends[-1], 2))
            entry = {"name": f"{name} {kind} {k}", "at": at, "flow": _flow(rng, share * base, wild)}
            found[kind].append(
                entry | ({"to": to} if rng.random() < 0.3 else {}) | (random_water(rng) if kind == "source" else {})
            )
    for k in range(rng.integers(0, depth + 1)):
        branch = f"{name}-{k}"
        found["tributary"].append(
            {"name": branch, "at": rng.uniform(0, ends[-1]), **_river(rng, branch, depth - 1, wild)}
        )
    return found
