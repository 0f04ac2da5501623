"""Notes and warnings from reading a case. Most follow the key that they are about."""

from wasp1d.wording import marked

_CHECK_FLOW = "Check the size of the reach, and the unit of the flow: a number without a unit is in m3/s"

WORDS = (marked("dichromate"), marked("permanganate"))  # that a value with the format `tr` may be
SENTENCES = {
    "at_key": "{key}: {note}",
    # Values
    "converted": "{given} is {number:,.6g} {unit}",
    "converted_ratio": "{given} is {number:.6g}",
    "unlisted_unit": "{given:name} is not a usual unit, and 1 {given} is read as {factor:.6g} {unit}; "
    "if that is wrong, give the value in {unit}",
    "unlisted_ratio": "{given:name} is not a usual unit, and 1 {given} is read as {factor:.6g}; "
    "if that is wrong, give a number without a unit",
    "thousands_comma": "the comma in {given:name} is read as a thousands separator; write {number:g} or {decimal:g}",
    "thousands_point": "the point in {given:name} is read as a decimal point; for thousands, write {whole:g}",
    "unusual_value": "{value:g} is outside the usual range, {low:g} to {high:g}",
    "left_at_zero": "{states:list} left at 0",
    "shares_scaled": "{shares:list} add up to {total:g}, and were scaled to add up to 1",
    "river_narrows": "the two exponents add up to more than 1, so the river narrows as its flow rises",
    "weir_factors": "oxygen gain worked out with water = {water:g} and shape = {shape:g}",
    "outside_run": "{time:date} is not within the run",
    "typed_number": "{value:g}",
    "item": "item {item} ({value:g})",
    "items": "{items:list}",
    "percent_of_saturation": "converted from percent of saturation at the water temperature of [environment]",
    "share_as_percentile": "{value:g} is read as {value:g}%; for {percent:g}%, write {percent:g}",
    "two_months": "is {first:month} and {last:month} only. For {first:month} to {last:month}, write "
    '"{first}-{last}"; for these two months, write "{first} and {last}"',
    "far_from_zone": "{value:g} is far from the time zone of utc_offset, UTC{hours:+g}; both are negative to the west",
    # A unit that may have been left out
    "bare_number": '{value:g} is read as {unit}, which is unusual here. Write the unit, as in "{value:g} {unit}"',
    "bare_distance": '{value:g} is read as metres, which is very short here. Write "{value:g} km" or "{value:g} m"',
    "too_fast": "{flow:number} m3/s makes the water in reach {reach:name} run at about {velocity:number|2} m/s. "
    + _CHECK_FLOW,
    "too_deep": "{flow:number} m3/s makes reach {reach:name} over {depth:number|2} m deep. " + _CHECK_FLOW,
    "larger_than_river": "{flow:number} m3/s is many times the river's {river:number} m3/s. A number without a unit "
    'is in m3/s: write the unit, as in "{flow:g} m3/d" or "{flow:g} m3/s"',
    "too_strong": "gives about {value:number} mg/L of {state:label} in the water, far more than in a polluted river. "
    "A number without a unit is in {unit}: write the unit",
    # Input that has no effect
    "unused_cloud": "has no effect where light is given",
    "unused_prescribed_do": "has no effect on a model without oxygen",
    "unused_wind": "has no effect where reaeration is a number and not a formula",
    "unused_column": "{file}, column {column:name}: names no state of this case, and is not used",
    "overridden_in_reaches": "has no effect, since every reach sets its own, such as reach.{entry}.{key}",
    "overridden_in_basins": "has no effect, since every basin sets its own, such as basin.{entry}.{key}",
    # Series and observations
    "gap": "1 gap bridged, of {longest:duration} from {start:date}",
    "gaps": "{count} gaps bridged, the longest of {longest:duration} from {start:date}",
    "first_value_held": "its first value is held for the {duration:duration} before {time:date}",
    "last_value_held": "its last value is held for the {duration:duration} after {time:date}",
    "mostly_held": "goes from {first:date} to {last:date}, so an end value is held for {share:.0%} of the run; "
    'check the dates, or set repeat = "yearly"',
    "time_given_twice": "{time:date} is given twice, which makes a jump",
    "jump_on_repeat": "jumps from {last:g} back to {first:g} each time that it repeats",
    "amount": "{value:,.{digits}f} {unit}",
    "of_water": "water",
    "of_state": "{state:label}",
    "load_changed": "lines between its means deliver {delivered} of {what} from {start:date} to {end:date}, where the "
    'means themselves give {given}. To keep each period\'s load, set between = "mean" on {keys:list}',
    "log_bridged": "looks like a log of events. The run has {count:count|row}, which give {logged}, but with the time "
    'between them bridged the river gets {bridged}. If nothing flows between them, set gaps = "zero"; '
    'if they are samples of a steady discharge, gaps = "bridge"',
    "rows_last": "each row lasts {duration:duration} from its time",
    "events_added": "rows overlap, first on {time:date}, and are added up. If one repeats another, remove it",
    "events_averaged": "rows overlap, first on {time:date}, and their plain mean is used there. To keep each event's "
    "mass, give it as a load",
    "no_event_in_run": "no row lies within the run, so it is 0 throughout; they go from {first:date} to {last:date}",
    "rain_missing": "has no value for {duration:duration} of the run, first on {start:date}, which is taken as dry. "
    'If so, set gaps = "zero"',
    "coarse_rain": "each depth is spread evenly over {duration:duration}, so the sewer takes more of it than of a real "
    "storm, and the overflow is too small; give hourly rain",
    "other_cod_basis": '{column:name} in {file} is {found:tr} COD, but cod_basis is "{basis}"',
    "negative_observation": "is negative on {time:date}",
    "observed_outside_run": "no observation lies within the run; they go from {first:date} to {last:date}",
}
