"""A small invented river with all four modules. Every test that uses it shares one compiled set of kinetics."""

from rivers import fixed, river

MODULES = ["bed", "heat", "ph", "bottom algae"]
KINETICS = {"modules": MODULES, "cod_settling": 0.15, "organic_settling": 0.2, "algae_settling": 0.1, "reaeration": 2}
WEATHER = {"air_temperature": 24, "dew_point": 15, "wind": 2, "cloud": 0.3, "latitude": 35, "longitude": 120}
CLEAN = {"cod": 5, "nh4": 0.2, "no3": 1.5, "do": 8, "org_n": 0.5, "po4": 0.05, "org_p": 0.04, "algae": 0.3}
CLEAN |= {"temperature": 18, "alkalinity": 120, "ph": 8}
SEWAGE = {"cod": 90, "nh4": 15, "no3": 5, "do": 2, "org_n": 5, "po4": 1, "org_p": 0.5}
SEWAGE |= {"temperature": 24, "alkalinity": 220, "ph": 7.4}


def living_river(days=2, every="6 h", **sections):
    own = {
        "kinetics": KINETICS | sections.pop("kinetics", {}),
        "environment": WEATHER | sections.pop("environment", {}),
        "reach": [fixed("town", 4000, 5, width=20)],
        "headwater": {"flow": 1, **CLEAN},
        "source": [{"name": "works", "at": 500, "flow": 0.3, **SEWAGE}],
        "station": [{"name": "bridge", "at": 3500}],
        "initial": {"bottom_algae": 2},
    }
    return river(days, every, 500, **own | sections)
