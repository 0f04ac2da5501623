"""What agencies, loggers and laboratories call things. Names here are folded: lower case, letters and digits only."""

import re
from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise

from wasp1d.wording import fold, plain

QUANTITIES = {
    "flow": "q discharge streamflow flowrate streamflowinstantaneous "
    "dischargeinstantaneous 流量 日均流量 平均流量 日平均流量 "
    "flowinconduitorthrutreatmentplant abfluss durchfluss débit debit caudal",
    "temperature": "t temp wtemp tempwater watertemp watertemperature temperaturewater temperatureofwater 水温 温度 "
    "wassertemperatur températuredeleau",
    "air temperature": "airtemp airtemperature temperatureair tempair tair temperature2m t2m drybulb "
    "lufttemperatur 气温 平均气温 空气温度 干球温度",
    "dew point": "dewpoint dewpointtemp dewpointtemperature dewpoint2m tdew t2mdew taupunkt 露点 露点温度",
    "humidity": "rh rhum relhum relativehumidity relativehumidity2m rh2m 湿度 相对湿度 平均相对湿度 空气湿度",
    "do": "oxy oxygen o2 odo doconc dissolvedoxygen dissolvedoxygendo oxygendiss oxygendissolved 溶解氧 溶氧 "
    "rdo ldo rdoconcentration sauerstoff oxygènedissous",
    "do percent": "dosat dopct dopercent odosat odisssat dissolvedoxygensaturation "
    "溶解氧饱和度 溶解氧饱和率 饱和溶解氧百分比",
    "nh4": "nh4n nh3 nh3n ammonia ammonium ammonian ammoniumn ammonianitrogen "
    "nitrogenammonia ammoniaandammonium ammoniacalnitrogen 氨氮",
    "no3": "no3n nitrat nitrates nitrate nitraten nitratenitrogen 硝酸盐氮 硝态氮 硝氮 硝酸盐",
    "po4": "po4p srp phosphate orthophosphate orthophospht 磷酸盐 正磷酸盐 活性磷酸盐",
    "org_n": "organicnitrogen 有机氮",
    "org_p": "organicphosphorus 有机磷",
    "cod": "codcr chemicaloxygendemand 化学需氧量",
    "permanganate index": "codmn imn 高锰酸盐指数",
    "bod": "bod5 cbod cbod5 bodatu biochemicaloxygendemand "
    "biochemicaloxygendemandstandardconditions 五日生化需氧量 生化需氧量",
    "total nitrogen": "tn 总氮",
    "total phosphorus": "tp phosphorus phosphorusp 总磷",
    "chlorophyll": "chl chla chlorophylla 叶绿素 叶绿素a 叶绿素α",
    "conductance": "conductivity specificconductance cond25c 电导率",
    "turbidity": "turbidityntu 浊度",
    "ph": "ph值",
    "alkalinity": "alk totalalkalinity 碱度 总碱度",
    "dic": "dissolvedinorganiccarbon 溶解无机碳 无机碳",
    "un-ionised ammonia": "unionizedammonia freeammonia 非离子氨 游离氨",
    "stage": "gageheight waterlevel 水位",
    "salinity": "sal 盐度",
    "wind": "windspeed 风速 平均风速",
    "wind direction": "winddir 风向",
    "wind force": "beaufort 风力",
    "light": "solarradiation globalradiation shortwaveradiation globalstrahlung 太阳辐射 总辐射",
    "cloud": "cloudcover 云量 总云量",
}
_QUANTITY_OF = {name: key for key, names in QUANTITIES.items() for name in [fold(key), *names.split()]}
_FRACTION = re.compile("^(dissolved|total|filtered)|(dissolved|total|filtered)$")
# Names that do not say whether the mass is the ion's or that of its nitrogen or phosphorus.
IONS = re.compile("(dissolved)?(nitrate?s?|ammonium|(ortho)?phosphate?s?|硝酸盐|正?磷酸盐)(no3|nh4|po4|dissolved)?")
ION_OF = {"no3": "NO3", "nh4": "NH4", "po4": "PO4"}

TIME_UNIT = "(?:days?|d|hours?|hrs?|h|minutes?|mins?|天|日|小时|分钟)"

# The table of an experiment also has looser names, such as k or s. The first pattern to match a whole name counts.
_MEANINGS = {
    "upstream": r"(\w*(upstream|inlet|inflow|上游|上断面|入口|进口)\w*|(c|cod|nh4|conc)?(up|in))",
    "downstream": r"(\w*(downstream|outlet|outflow|下游|下断面|出口)\w*|(c|cod|nh4|conc)?(down|out))",
    "time": r"(elapsed|incubation|exposure|deployment|travel|sampling|sample)?"
    rf"(t|time|duration|date|datetime)?(in)?{TIME_UNIT}?|\w{{0,2}}(时间|天数|时长|日期|历时)",
    "replicate": r"(rep|replicate|replication|repeat|bottle|flask|jar|parallel)(no|id|number)?|重复|平行样?|瓶号?",
    "site": r"(site|station|location|reach|river|section|trap|sample)(name|id|no)?"
    r"|\w{0,2}(站点|断面|点位|样点|地点|河段)(名称)?",
    "treatment": r"treatment|condition|group|处理组?|条件|组别|分组",
    "temperature": r"(water|lab|incubation|bottle)?(temp|temperature)(c|degc)?|wt|\w{0,2}(温度|水温)",
    "do": r"do|oxygen|o2|oxy|dissolvedoxygen|溶解氧(浓度)?",
    "velocity": r"u|v|(flow|water)?(velocity|speed)|流速",
    "depth": r"(water)?depth|水深",
    "distance": r"distance|length|x|距离|河长|长度|间距",
    "rate": r"k|k1|kd|kc|klab|kcod|(cod)?(decay)?rate(constant)?|(cod)?decay|\w*growth"
    r"|\w*(降解|衰减)(系数|速率|常数)k?",
    "area": r"s|a|(trap|mouth)?area|mouth|\w{0,4}面积",
    "mass": r"w|m|(dry|trapped|settled|sediment|collected)?(mass|weight)(trapped|collected)?"
    r"|\w{0,4}(质量|重量|干重|沉降量)",
    "cod": r"(cod(cr|mn)?|c?bod5?)(conc|concentration|浓度)?(mgl)?|(化学|生化)需氧量|高锰酸盐指数",
    "nh4": r"(nh[34]n?|ammoni(a|um)n?|氨氮)(conc|concentration|浓度)?(mgl)?",
    "substance": r"toc|doc|tn|tp|no[23]n?|po4p?|总氮|总磷|硝氮",
    "concentration": r"c|ct|conc|value|result|reading|t?ss|spm|suspendedsolids|\w*(concentration|浓度)|悬浮物",
    "label": r"id|no|index|序号|编号",
    "other": r"ph|ec|conductivity|notes?|remarks?|comments?|备注",
}
SUBSTANCES = ("cod", "nh4", "substance", "concentration")

# Further names that people try for the keys of a case.
_CASE_KEYS = {"bod5": "bod5?", "cod": "cbod5?", "roughness": "n|manningn?", "at": "x|position|distance"}
# The keys of a case that a heading's quantity does not share its name with.
QUANTITY_OF_KEY = {"tn": "total nitrogen", "tp": "total phosphorus", "bod5": "bod", "cod_mn": "permanganate index"}
QUANTITY_OF_KEY |= {"air_temperature": "air temperature", "dew_point": "dew point", "nh3": "un-ionised ammonia"}

# USGS parameter codes: the quantity, its unit, and what the mass is counted as.
_USGS = {
    "00010": ("temperature", "degC", ""),
    "00011": ("temperature", "degF", ""),
    "00020": ("air temperature", "degC", ""),
    "00052": ("humidity", "%", ""),
    "00410 29801 39086 90410": ("alkalinity", "mg/L", ""),
    "00619": ("un-ionised ammonia", "mg/L", "N"),
    "00035": ("wind", "mph", ""),
    "00060 00061 72137": ("flow", "ft3/s", ""),
    "30208 30209": ("flow", "m3/s", ""),
    "00065": ("stage", "ft", ""),
    "00095": ("conductance", "uS/cm", ""),
    "00300": ("do", "mg/L", ""),
    "00301": ("do percent", "%", ""),
    "00310": ("bod", "mg/L", ""),
    "00335 00340": ("cod", "mg/L", ""),
    "00400": ("ph", "", ""),
    "00480": ("salinity", "ppt", ""),
    "00600": ("total nitrogen", "mg/L", "N"),
    "00605": ("org_n", "mg/L", "N"),
    "00608 00610": ("nh4", "mg/L", "N"),
    "71846": ("nh4", "mg/L", "NH4"),
    "00618 00620 00630 00631 99133": ("no3", "mg/L", "N"),  # the last three include nitrite
    "71851": ("no3", "mg/L", "NO3"),
    "00660": ("po4", "mg/L", "PO4"),
    "00671": ("po4", "mg/L", "P"),
    "00665": ("total phosphorus", "mg/L", "P"),
    "63680": ("turbidity", "FNU", ""),
    "70953": ("chlorophyll", "ug/L", ""),
    "91050": ("phosphorus load", "lb/d", ""),
    "91060": ("orthophosphate load", "lb/d", ""),
}
USGS_CODES = {code: meaning for codes, meaning in _USGS.items() for code in codes.split()}
USGS_STATISTICS = {
    word: code
    for code, words in {
        "00001": "max maximum",
        "00002": "min minimum",
        "00003": "mean avg average 均值 平均 平均值",
    }.items()
    for word in words.split()
}

# The share of nitrogen or phosphorus in each ion's mass.
ELEMENT_SHARES = {
    "NO3": 14.007 / 62.004,
    "NO2": 14.007 / 46.005,
    "NH4": 14.007 / 18.039,
    "NH3": 14.007 / 17.031,
    "PO4": 30.974 / 94.970,
}

# Units as they end a name such as flow_m3_s, and as agencies spell them.
UNIT_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "mg/L": "mgl mgperl",
        "ug/L": "ugl μgl ugperl",
        "m3/s": "m3s cms cumecs m3pers",
        "m3/d": "m3d m3day",
        "m3/h": "m3h",
        "L/s": "ls lps",
        "ft3/s": "cfs ft3s",
        "MGD": "mgd",
        "degC": "c degc cel celsius degreesc",
        "degF": "f degf fahrenheit degreesf",
        "K": "kelvin degk",
        "kg/d": "kgd kgday",
        "g/m2/d": "gm2d",
        "m2/s": "m2s",
        "W/m2": "wm2",
        "%": "pct percent sat saturation saturatn",
    }.items()
    for spelling in spellings.split()
} | {unit: unit for unit in ("m", "km", "cm", "ft", "ppm", "ppb")}

# Columns by their role, the likeliest name first. Each is a pattern for a whole name.
ROLES = {
    role: names.split()
    for role, names in {
        "site": "samplesamplingpointlabel samplesamplingpointnotation samplingpointpreflabel samplingpointnotation "
        "locationidentifier locationname monitoringlocationidentifier monitoringlocationid site siteno siteid sitename "
        "sitecode station stationid stationname stationcode location 断面名称 断面 监测断面 "
        "站点名称 站点 站名 站号 点位 点位名称 测站 permfeaturenmbr outfall monitoringsiteidentifier codestation "
        "messstelle(nname)? (sampling|sample|monitoring)(site|point|station|location)(name|id)? "
        "(监测|采样)(点位?|断面|地点|站点)(名称)? 排放?口(名称)?",
        "determinand": "resultcharacteristic characteristicname determinandlabel determinandpreflabel determinand "
        "characteristic parameter param parametername parameterdesc parametercode parmcd variable "
        "analyte 监测项目 监测指标 项目 指标 因子 监测因子 "
        "(检测|分析)(项目|指标) 污染物(名称)? (variable|analyte|determinand)name "
        "libelleparametre observedpropertydeterminandlabel",
        "value": "resultmeasure resultmeasurevalue result resultva value 监测值 监测结果 数值 结果 浓度 "
        "valuevaleur dmrvaluenmbr result(observed)?value (mess)?wert valeur r[eé]sultat 检测(值|结果)",
        "unit": "resultmeasureunit resultmeasuremeasureunitcode determinandunitlabel unitofmeasure unit units 单位 "
        "unitunité dmrunitdesc (result|value)?(units?|uom)(code|name|desc)? "
        "(maß|mass)?einheit (symbole)?unit[eé] 计量单位",
        "basis": "resultmethodspeciation methodspeciationname",
        "fraction": "resultsamplefraction resultsamplefractiontext",
        "qualifier": "resultresultdetectioncondition resultdetectionconditiontext resultqualifiernotation qualifier "
        "resultqualifier qual remark remarks remarkcd remarkcode flag censored sign 标记 标识 符号 "
        "(result)?measurequalifiercode flagmarqueur dmrvaluequalifiercode (lab|data|result|value)(flag|qualifier)s? "
        r"\w*below(lo[dq]|m?dl) coderemarque cdrqana vorzeichen 备注",
        "status": r"\w*statusidentifier (result|data|sample|approval|validation|qa|qc)?(status|quality|validity) "
        "flag qualifier remarks? comments? notes? 站点情况 (站点|数据|设备|仪器|运行|审核)?(状态|标记|标识) 备注",
        "sample type": "activitytype(code)? (sample|samp|qc|qaqc)(type|purpose|category|class)(code|cd|label|name)? "
        "samplepurposelabel type mediumcd (样品|采样|质控)(类型|类别|性质) 类型 probenart",
        "is blank": "(is)?(field)?blank is(qc|duplicate)(sample)? 是否(空白|质控)样?",
        "sample": "(field|client)?sample(id|name|no)? 样品(编号|名称)",
        "statistic": "(result)?statistic(al|s)?(base)?(short|type)?(id|code|cd|desc|name)? stat(cd)? aggregation "
        "统计(类型|量|方式)",
        "limit": "detectionlimitmeasurea detectionquantitationlimitmeasuremeasurevalue detectionlimit mdl lod 检出限 "
        "mdlldm reportinglimit rl procedureloqvalue",
        "limit unit": "detectionlimitmeasureunita detectionquantitationlimitmeasuremeasureunitcode",
        "zone": "tzcd tz timezone zone activitystarttimezone activitystarttimetimezonecode samplestarttimedatumcd 时区",
        "date": "activitystartdate samplesampledatetime phenomenontime datetime timestamp date sampledate sampledt "
        "监测时间 检测时间 采样时间 采样日期 监测日期 日期 time 时间",
        "clock": "activitystarttime activitystarttimetime time sampletime sampletm timeofday clock hour hr hh hhmm "
        "时间 时刻 采样时间 监测时间 时 小时",
        "year": "year yr yyyy yearnu 年 年份 年度",
        "month": "month mon mo mm monthnu 月 月份",
        "day": "day dd dy daynu 日",
        "day of year": "doy dayofyear julianday jday",
        "minute": "minute 分 分钟",
    }.items()
}

_MISSING = (
    "na n/a n.a. n.a nan nat null none nil missing nodata m . ? / \\ x #n/a #value! #div/0! #ref! #num! <na> "
    "eqp ice ssn dis rat mnt bkw fld dry pr tst zfl 缺测 缺失 缺 无 无数据 未测 未监测 维护 故障 停运 断流 空"
)
MISSING_MARKS = frozenset(_MISSING.split()) | {"", "no data"}
MISSING_NUMBERS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -32768)
_BELOW = "nd bdl bql bld lod loq mdl dl notdetected nondetect belowdetectionlimit 未检出 低于检出限"
BELOW_MARKS = frozenset(_BELOW.split())
_REJECTED = re.compile(
    r"rejected|invalid|bad|void|erroneous|donotuse|(sensor|instrument)?(fault|failure)|maintenance|calibrat(ion|ing)"
    r"|(数据)?无效|作废|(设备|仪器)?(维护|故障|校准)中?|ungültig|incorrecte?"
)
_TIME_WORD = re.compile(
    r"date|time|stamp|epoch|unix|serial|datum|fecha|日期|时间|^(day|month|year|yearmonth|ym|年月|年份?|月份)$"
)


def quantity_of(name: str) -> str:
    """The key of QUANTITIES that a name stands for, or "". The name may be given twice, as in 溶解氧 DO."""
    parts = re.findall(r"[\u4e00-\u9fff]+|[^\u4e00-\u9fff]+", fold(name))
    agreed = {_QUANTITY_OF.get(part, "") for part in parts}
    nutrient = _QUANTITY_OF.get(_FRACTION.sub("", fold(name)), "")
    agreed = {nutrient} if nutrient in ("nh4", "no3") else agreed
    return _QUANTITY_OF.get(fold(name)) or (agreed.pop() if len(agreed) == 1 else "")


def is_rejected(column: str, cell: str) -> bool:
    """By a word, or by the codes of China's HJ 212 for maintenance, calibration, a fault and a lost link."""
    return bool(_REJECTED.fullmatch(fold(cell))) or (cell in ("M", "C", "D", "B") and column.endswith(("标记", "标识")))


def quantities_in(title: str) -> list[str]:
    """The words of a title that name a quantity. One or two letters could be anything."""
    pattern = "|".join(sorted((name for name in _QUANTITY_OF if not name.isascii()), key=len, reverse=True))
    words = re.findall(r"[^\W_\u4e00-\u9fff]+", title)
    phrases = [" ".join(pair) for pair in pairwise(words) if fold("".join(pair)) in _QUANTITY_OF]
    singles = [word for word in words if len(word) > 2 and fold(word) in _QUANTITY_OF and word not in " ".join(phrases)]
    return [*phrases, *singles, *re.findall(pattern, title)]


def meaning_of(name: str) -> str:
    """What a column of an experiment's table holds, by its name without the unit, or ""."""
    if name == "T":  # a small t is time
        return "temperature"
    return _first_match(_MEANINGS, name)


def is_label(header: str) -> bool:
    """Whether a column names or counts its rows, so that its numbers measure nothing."""
    return meaning_of(header) in ("site", "treatment", "replicate", "label")


def case_key_for(name: str) -> str:
    """The key of a case that goes by this other name, or "". By spelling alone, nh3 is nearer to no3 than to nh4."""
    quantity = quantity_of(name)
    return _first_match(_CASE_KEYS, name) or {own: key for key, own in QUANTITY_OF_KEY.items()}.get(quantity, quantity)


def as_key(name: str) -> str:
    """A column's name as a case file writes a key. A dotted key keeps its capitals, as it may hold a user's name."""
    key = re.sub(r"[\s-]+", "_", name.strip())
    return key if "." in key else key.lower()


def with_role(role: str, names: Collection[str]) -> list[str]:
    """The columns that are named for one of the ROLES, the likeliest first."""
    return sorted((name for name in names if has_role(role, name)), key=lambda name: role_rank(role, name))


def has_role(role: str, name: str) -> bool:
    return role_rank(role, name) < len(ROLES[role])


@lru_cache(maxsize=65_536)
def role_rank(role: str, name: str) -> int:
    stem = stem_of(name)
    return next((i for i, known in enumerate(ROLES[role]) if re.fullmatch(known, stem)), len(ROLES[role]))


def names_time(name: str) -> bool:
    """Whether a name could be that of a column of dates or times."""
    return bool(_TIME_WORD.search(stem_of(name))) and not has_role("zone", name)


def stem_of(name: str) -> str:
    """A name up to its first bracket, folded."""
    return fold(re.sub(r"[(\[].*", "", plain(name)))


def _first_match(patterns: dict[str, str], name: str) -> str:
    folded = fold(name)
    return next((key for key, pattern in patterns.items() if folded and re.fullmatch(pattern, folded)), "")
