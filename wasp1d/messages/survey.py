"""Notes and warnings about surveyed sections and water levels."""

SENTENCES = {
    # A surveyor's table
    "half_rows": "{rows}: left out, for want of an offset or a level",
    "out_of_order": "{rows}: out of order in the section at {section}. Its points were sorted by offset",
    "spikes": "{rows}: far from the points on either side, where a section is usually {usual:number} m deep. Check "
    "for a slip",
    "behind_banks": "the lower ground behind the top of a bank holds no water, at {sections:list|5}",
    # HEC-RAS
    "project_unit": "lengths are in {unit}, as {project} says",
    "assumed_feet": "lengths and levels are taken to be in feet, as there is no {project} beside it to give the unit. "
    'Add unit = "ft" to confirm this, or unit = "m"',
    "other_reaches": "not read: the reaches {reaches:names|8}",
    "at_station": "river station {station} ({at:,.0f} m down)",
    "bridges": "bridges are not modelled, nor is the rise in level that they cause: {places:list|4}",
    "culverts": "culverts are not modelled: {places:list|4}. A [[gate]] can stand for one that runs full",
    "inline_structures": "inline weirs and gates are not read: {places:list|4}. Add each as a [[weir]] or a [[gate]]",
    "lateral_structures": "lateral structures are not modelled: {places:list|4}. Add a [[withdrawal]] for each",
    "ineffective_areas": "ineffective flow areas are not modelled, so they convey water once they are wet: "
    "{places:list|4}",
    "obstructions": "blocked obstructions are not modelled: {places:list|4}",
    "levees": "levees are not modelled, so the ground behind them is wet whenever it is below the river's level: "
    "{places:list|4}",
    "lids": "lids are not modelled, so these sections are open: {places:list|4}",
    "skew": "skew angles are not applied, and the stations are used as they stand: {places:list|4}",
    "vertical_roughness": "roughness that varies with level or flow is not modelled: {places:list|4}",
    "rating_curves": "rating curves are not read: {places:list|4}",
    "ice": "ice cover is not modelled: {places:list|4}",
    "sediment": "fixed sediment levels are not read: {places:list|4}",
    "storage_areas": "storage areas and two-dimensional flow areas are not modelled: {places:names|4}",
    "connections": "connections between storage areas are not modelled: {places:names|4}",
    "pump_stations": "pump stations are not read: {places:names|4}. Add each as a [[withdrawal]] with `into`",
    # A survey and its reach
    "used": "{count:count|section} from {first:,.0f} to {last:,.0f} m, with the bed from {upper:.2f} to {lower:.2f} m",
    "extended": "the survey stops {gap:,.0f} m short of the reach's end at {end:,.0f} m, so its nearest section is "
    "continued to there",
    "fitted_slope": "the slope is {slope:number}, from a straight line through the sections' lowest points",
    "other_slope": "{slope:g} is far from the slope of the surveyed bed, {fitted:number}; leave it out to use that",
    "own_roughness": "Manning's n is the file's: from {low:g} to {high:g}",
    "replaced_roughness": "{roughness:g} replaces the file's values of Manning's n, on the floodplains too",
    "rising_bed": "the bed rises by {rise:.2f} m towards the reach's lower end. If the chainages count from the "
    "mouth, add upstream = true",
    "uneven_bed": "the bed at {at:,.0f} m is {height:.2f} m off a straight line, so the flow there is far from "
    'uniform. Split the reach where its slope changes, or use channel = "dynamic"',
    "mean_fall": "the fall that aerates is that between the levels at mean flows; a `drop` beside it takes its place",
    "observed_datum": "the observed levels are from {low:.2f} to {high:.2f} m, but the bed here is at {bed:.2f} m. Are "
    "they on the datum of the bed, and in metres?",
    # A run
    "index_of_level": "the +10% index of a level is a percentage of it, and so depends on the datum. "
    "That of `depth` does not",
    "overtopped": "the water in {reach:name} rose {excess:.2f} m above the bank at {at:,.0f} m, to {level:.2f} m, and "
    "was held in by upright walls. Extend the sections over the floodplain, or check the flow and the datum",
    "drowned": "on {time:date} the water below {reach:name} stands {depth:.2f} m higher than that in its lower end. "
    'This backwater is left out, so its level and travel time are too small. Use channel = "dynamic", or check the '
    "datum",
    "sloping_pool": "on {time:date} the pool {reach:name} is too shallow for its flow to be level ({depth:number|2} m "
    'at the least), so its depth and travel time are too small. Use channel = "dynamic"',
}
