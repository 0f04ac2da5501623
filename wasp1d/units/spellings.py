"""The units that engineers write in China, the United States and Europe, and those that have two meanings."""

import math
import re
from collections.abc import Callable

from wasp1d.wording import marked

# Powers of length, mass, time and temperature.
RATIO = (0, 0, 0, 0)
LENGTH = (1, 0, 0, 0)
VOLUME = (3, 0, 0, 0)
MASS = (0, 1, 0, 0)
TIME = (0, 0, 1, 0)
TEMPERATURE = (0, 0, 0, 1)
FLOW = (3, 0, -1, 0)
SPEED = (1, 0, -1, 0)
LOAD = (0, 1, -1, 0)
CONCENTRATION = (-3, 1, 0, 0)
POWER = (2, 1, -3, 0)

_DAY = 86400.0
_YEAR = 365.25 * _DAY
_FOOT = 0.3048
_POUND = 0.45359237
_GALLON = 3.785411784e-3  # US liquid
_IMPERIAL_GALLON = 4.54609e-3
_ACRE = 43560 * _FOOT**2
_KNOT = 1852 / 3600

# For each dimension, the SI size of each group of names. They match in any letter case, and with a plural s.
SIZES: dict[tuple[int, ...], dict[str, float]] = {
    RATIO: {"1 dimensionless fraction": 1, "% percent pct": 0.01, "‰ psu ppt permille": 1e-3, "ppm": 1e-6}
    | {"ppb": 1e-9, "万": 1e4, "亿": 1e8, "okta octa": 1 / 8, "tenth 成": 0.1},
    LENGTH: {"m meter metre 米": 1, "km kms kilometer kilometre 公里 千米": 1e3, "dm": 0.1}
    | {"cm centimeter centimetre 厘米": 0.01, "mm millimeter millimetre 毫米": 1e-3}
    | {"ft foot feet": _FOOT, "in inch inches": 0.0254, "yd yard": 0.9144, "mi mile": 1609.344},
    (2, 0, 0, 0): {"ha hectare 公顷": 1e4, "acre ac": _ACRE, "平方米": 1, "平方公里 平方千米": 1e6, "亩": 1e4 / 15}
    | {"sqm": 1, "sqft": _FOOT**2},
    VOLUME: {"l liter litre ltr 升": 1e-3, "ml milliliter millilitre cc 毫升": 1e-6, "立方米 立方 方 cbm cum kl": 1}
    | {"megaliter megalitre": 1e3, "mcm gigaliter gigalitre": 1e6, "bcm": 1e9, "cuft": _FOOT**3}
    | {"gal gallon": _GALLON, "kgal": 1e3 * _GALLON, "mgal": 1e6 * _GALLON, "imperial_gallon": _IMPERIAL_GALLON}
    | {"af acft": _ACRE * _FOOT, "taf kaf": 1e3 * _ACRE * _FOOT, "maf": 1e6 * _ACRE * _FOOT},
    MASS: {"kg kgs kilogram 千克 公斤": 1, "g gm gram 克": 1e-3, "mg milligram 毫克": 1e-6, "ng": 1e-12}
    | {"ug mcg microgram 微克": 1e-9, "t tonne metric_ton 吨": 1e3, "kt": 1e6, "lb lbs pound": _POUND}
    | {"short_ton": 2000 * _POUND, "long_ton": 2240 * _POUND},
    TIME: {"s sec second 秒": 1, "min mn minute 分钟 分": 60, "h hr hrs hour 小时 时": 3600, "d day 天 日": _DAY}
    | {"week wk wks 周": 7 * _DAY, "month 个月": _YEAR / 12, "year yr yrs y a annum 年": _YEAR},
    FLOW: {"cfs cusec": _FOOT**3, "kcfs": 1e3 * _FOOT**3, "cfm": _FOOT**3 / 60, "afy": _ACRE * _FOOT / _YEAR}
    | {"cms cumec": 1, "cmh": 1 / 3600, "cmd": 1 / _DAY, "mld tcmd": 1e3 / _DAY, "lps": 1e-3, "lpm": 1e-3 / 60}
    | {"gpm": _GALLON / 60, "gph": _GALLON / 3600, "gpd": _GALLON / _DAY, "mgd": 1e6 * _GALLON / _DAY}
    | {"migd imgd": 1e6 * _IMPERIAL_GALLON / _DAY},
    SPEED: {"mph": 0.44704, "kph kmh": 1 / 3.6, "fps": _FOOT, "knot kn kts": _KNOT},
    LOAD: {"ppd": _POUND / _DAY},
    POWER: {"w watt 瓦": 1, "kw kilowatt 千瓦": 1e3, "hp horsepower": 745.69987158227},
    (2, 1, -2, 0): {"j": 1, "kj": 1e3, "mj 兆焦": 1e6, "wh": 3600, "kwh 千瓦时": 3.6e6}
    | {"cal": 4.184, "kcal": 4184, "btu": 1055.056},
    (0, 1, -2, 0): {"ly langley": 41840},
}

# Names whose letter case decides their meaning.
EXACT: dict[tuple[int, ...], dict[str, float]] = {
    VOLUME: {"ML Ml": 1e3, "GL Gl": 1e6},
    MASS: {"mt MT": 1e3},  # the metric ton
    (-2, -1, 3, 0): {"uS": 1e-6, "mS": 1e-3, "dS": 0.1},  # the siemens, without its amperes
    POWER: {"MW": 1e6, "PS CV": 735.49875},  # with the metric horsepower
}

# The scale and the offset that give kelvin. "deg" or "°" may stand before the name.
TEMPERATURES = {
    "c celsius centigrade 摄氏度 度": (1.0, 273.15),
    "f fahrenheit 华氏度": (5 / 9, 459.67 * 5 / 9),
    "k kelvin": (1.0, 0.0),
}

# Degrees of latitude or longitude in one of each.
ANGLES = {"° deg degs degree degrees 度": 1.0, "rad radian radians": 180 / math.pi}

# What a name means instead, where the key has this dimension. A tonne of water is a cubic metre.
_WATER = {"t T mt MT tonne tonnes 吨": "m3", "kt": "10^3 m3", "MG": "mgal"}
BY_DIMENSION: dict[tuple[int, ...], dict[str, str]] = {
    FLOW: _WATER,
    VOLUME: _WATER,
    SPEED: {"kt KT": "knot"},
    CONCENTRATION: {"ppm PPM Ppm": "mg/L", "ppb PPB Ppb": "ug/L"},
}

# Patterns and their replacements, which in this order turn a unit as it is written into a product of names.
REWRITES: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"^1(0{3,9}) ", lambda match: f"10^{len(match[1])} "),
    (r"^0\.(0{0,5})1 ?(?=[^\W\d]|°)", lambda match: f"10^-{len(match[1]) + 1} "),
    (r"^[xX] ?(?=10\^)", ""),
    (r"(?i)\bper\b|每", "/"),
    (r"(?i)\bthousand\b|\btsd\b\.?|千(?![米克瓦万])", " 10^3 "),
    (r"(?i)\bmillion\b|\bmio\b\.?|百万", " 10^6 "),
    (r"千万", " 10^7 "),
    (r"(?i)\b(cubic|cu)\.? +([a-z]+)", r"\g<2>3"),
    (r"(?i)\b(square|sq)\.? +([a-z]+)", r"\g<2>2"),
    (r"(?i)\b(metric|short|long) +ton(ne)?", r"\1_ton"),
    (r"(?i)\b(imperial|imp\.?|uk) +gal(lon)?s?\b", "imperial_gallon"),
    (r"(?i)\bus +(?=gal|gp[mhd])", ""),
    (r"(?<![a-zA-Z])(M|h)m\^?3", " 10^6 m3"),  # a million cubic metres, and never a cubic megametre
    (r"(?<![a-zA-Z])Gm\^?3", " 10^9 m3"),
    (r"\bdam\^?3", " 10^3 m3"),
    (r"\bhm\^?2", "ha"),
    (r"\bMg(?=/(d|day|y|yr|year|a)$)", "t"),
    (r"\b([MUN]?G/|[mun]g/)ML\b", r"\1mL"),  # an export in capitals
    (r"(?i)(g|lbs?|克) ?-?O2\b", r"\1"),
    (r"(?i)/ ?(j|jour|tag|d[ií]a)$", "/d"),
    (r"(?i)/ ?(an|jahr|año)$", "/a"),
    (r"/ ?(mo|月)$", "/month"),
    (r"/\s*\(([^()/]*)\)", r"/\1"),
    (r"(?<=[a-zA-Z23])-(?=[a-zA-Z])", " "),  # as in acre-ft and g/m2-d
)

# A pattern for a whole unit with two meanings, and what to say of it.
AMBIGUOUS = {
    r"(?i)(.*\W)?(?<!metric )(?<!short )(?<!long )(tons?|tp[dhya])(\W.*)?": marked(
        "a ton may be 907, 1000 or 1016 kg; write t for the tonne, as in t/d, or short_ton or long_ton"
    ),
    r"(mm|MM)\^?3(/.*)?": marked("write Mm3 for a million cubic metres, or mL for a small volume"),
    r"(?i)km\^?3/(s|h|hr|d|day)": marked("write 10^3 m3 for a thousand cubic metres, or 10^9 m3 for a cubic kilometre"),
    r"ml/(d|day)": marked("write ML/d for megalitres, or mL/d for millilitres"),
    r"(?i)mm?cf(d|/.*)?": marked("write 10^3 ft3 for a thousand cubic feet, or 10^6 ft3 for a million"),
    r"(?i)grs?(/.*)?": marked("write g for the gram, or grain"),
}

# A pattern for a whole unit that does not convert to the base unit beside it, and what to write in its place.
ADVICE = {
    (r"(?i)°|degs?\.?|degrees?", "degC"): marked("write degC or degF"),
    (r"(?i)m|mo|mon|月", "s"): marked("write min for minutes, or month"),
    (r"(?i)(%|percent|pct).*", "mg/L"): marked("give mg/L; only a series of oxygen may be in percent of saturation"),
    (r"(?i)(u|micro)(mol|e|einstein).*|k?lu?x", "W/m2"): marked("give the total solar radiation in W/m2"),
    (r"(?i)(:|/|in) ?\d.*", "1"): marked("write the ratio as one number, such as 0.0002 for 1:5000"),
    (r":\d.*", "h"): marked("write the hour as a number, such as 18.5 for 18:30"),
    (r"(?i)ppmv?", "uatm"): marked("give it in uatm, which is the ppm times the air pressure in atm"),
    (r"(?i)m?g/l|[mu]s/cm", "g/kg"): marked("give the salinity in g/kg or psu"),
}
