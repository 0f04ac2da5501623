"""Random networks of canals: tides, loops, second outlets, gates, weirs, pumps, beds that dry, and other channels."""

import numpy as np
from networks import random_reach, random_water
from rivers import DAY, dynamic, river, series

DAYS = 2
TIDE = 12.42 * 3600  # s


def random_canals(seed):
    """Odd seeds have an [initial] section. Tracer `one` is as in `networks.random_case`."""
    rng = np.random.default_rng(seed)
    kinetics = {"cod_decay": rng.uniform(0.1, 1.5), "nitrification": rng.uniform(0.1, 1), "sod": rng.uniform(0.1, 5)}
    kinetics["reaeration"] = rng.choice(["covar", "owens"]) if rng.random() < 0.6 else rng.uniform(0.2, 5)
    environment = {"temperature": series([0, DAYS * DAY], rng.uniform(5, 30, 2)), "latitude": 35, "longitude": 120}
    case = river(
        DAYS, "3 h", 400, kinetics=kinetics, tracer=[{"name": "one"}, {"name": "dye"}], environment=environment
    )
    length, amplitude = round(rng.uniform(3000, 7000)), rng.uniform(0.2, 1.2)
    case |= _canal(rng, "main", length, (rng.uniform(-2, 0), -2.5)) | {"outlet": _outlet(rng, amplitude)}
    case["headwater"] = {"flow": _flow(rng, 3), **random_water(rng)}
    case["source"] += [
        {"name": f"one {one}", "at": length - 1, "flow": 0.02, **random_water(rng), "one": one} for one in (0, 2)
    ]
    lengths, case["tributary"] = {"main": length}, []
    for k in range(rng.integers(1, 4)):
        case["tributary"].append(_tributary(rng, f"side {k}", lengths, amplitude))
    for each in (case, *case["tributary"]):
        for withdrawal in each["withdrawal"]:
            withdrawal |= {"into": _point(rng, lengths)} if rng.random() < 0.7 else {}
    if seed % 2:
        case["initial"] = random_water(rng) | ({"level": rng.uniform(-1, 0.5)} if rng.random() < 0.5 else {})
    return case


def _point(rng, lengths):
    name = rng.choice(list(lengths))
    return {"river": name, "at": rng.uniform(0, lengths[name])}


def _flow(rng, base):
    times = np.concatenate([[0], np.sort(rng.integers(1, DAYS * 24, 3)) * 3600 + np.arange(3), [DAYS * DAY]])
    factors = [1, *rng.choice([0, 0.3, 1, 3], len(times) - 1)]
    return series(times, base * np.array(factors), between=rng.choice(["linear", "step"]))


def _outlet(rng, amplitude):
    times = np.arange(0, DAYS * DAY + 1, 1800)
    level = amplitude * np.cos(2 * np.pi * times / TIDE + rng.uniform(0, 0.3))
    return {"level": series(times, level), **random_water(rng)}


def _canal(rng, name, length, bed):
    """A bed that rises above low water dries."""
    cut, middle = round(rng.uniform(0.3, 0.7) * length), np.mean(bed) + rng.uniform(-0.3, 0.3)
    reaches = [
        dynamic(
            f"{name} {k}", part, rng.choice([1, 5, 30]), ends, width=rng.uniform(6, 25), side_slope=rng.choice([0, 2])
        )
        for k, (part, ends) in enumerate([(cut, (bed[0], middle)), (length - cut, (middle, bed[1]))])
    ]
    found = {"reach": reaches, "weir": [], "gate": [], "source": [], "withdrawal": []}
    at = rng.choice([rng.uniform(0.1, 0.9) * length, cut, length])
    if rng.random() < 0.4:
        area = series([0, 0.7 * DAY, 0.9 * DAY, DAYS * DAY], [8, 0, 5, 5], between="step") if rng.random() < 0.4 else 8
        found["gate"].append({"name": f"{name} gate", "at": at, "area": area, "flap": rng.random() < 0.5})
    if rng.random() < 0.35:
        found["weir"].append({"name": f"{name} weir", "at": at, "crest": max(*bed, middle) + rng.uniform(0.2, 0.8)})
    for kind, base in (("source", 0.3), ("withdrawal", 0.5)):
        for k in range(rng.integers(0, 2)):
            at, to = np.sort(rng.uniform(0, length, 2))
            entry = {"name": f"{name} {kind} {k}", "at": at, "flow": _flow(rng, base)}
            entry |= {"to": to} if rng.random() < 0.3 else {}
            found[kind].append(entry | (random_water(rng) if kind == "source" else {}))
    return found


def _tributary(rng, name, lengths, amplitude):
    """A loop, a second mouth, a dead end that dries, or a stream that comes down from the hills."""
    kind, length = rng.choice(["loop", "loop", "mouth", "creek", "stream"]), round(rng.uniform(1000, 3000))
    found = {"name": name, **_canal(rng, name, length, (rng.uniform(-1.5, 0.3), rng.uniform(-2, -1)))}
    found |= {"outlet": _outlet(rng, amplitude)} if kind == "mouth" else {"at": rng.uniform(0, lengths["main"])}
    if kind in ("loop", "mouth"):
        found["leaves"] = _point(rng, lengths)
        found["gate"] += [{"name": f"{name} intake", "at": 0, "area": 4}] if rng.random() < 0.3 else []
    else:
        found["headwater"] = {"flow": _flow(rng, 0.5) if kind == "stream" else 0, **random_water(rng)}
    if kind == "stream":
        above = random_reach(rng, f"{name} above", False)
        found["reach"].insert(0, above)
        for entry in (*found["weir"], *found["gate"]):
            entry["at"] += above["length"]
        found["weir"] += [{"name": f"{name} fall", "at": above["length"], "drop": 1}] * (above["channel"] == "pool")
    else:
        lengths[name] = length
    return found
