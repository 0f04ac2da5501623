"""What is doubtful in the water of dynamic reaches."""

_ONE_DATUM = "Check that all levels are in metres on one datum."
_GIVE_LEVEL = "Give [initial] a `level` to choose it."

SENTENCES = {
    "under_bed": "{place} is never above {level:g} m, and the bed of {reach:name} is at {bed:.2f} m there, so it holds "
    "no water back. " + _ONE_DATUM,
    "over_bank": "{place} is never below {level:g} m, and the bank of {reach:name} is at {bank:.2f} m there. "
    + _ONE_DATUM,
    "far_over_bed": "{place} reaches {level:g} m, which is {depth:.1f} m over the bed of {reach:name}. " + _ONE_DATUM,
    "bed_step": "Where they meet, the bed of {higher:name} ({bed:.2f} m) is {step:.2f} m above that of {lower:name}. "
    + _ONE_DATUM,
    "surge": "The water starts still at {level:g} m, and {place} starts at {outlet:.3g} m, so a surge runs through the "
    "river. Make them agree, or leave `level` out of [initial] to start in steady flow.",
    "starts_shut_in": "Shut gates hold the water of {reaches:names|5} at the start, so its level is a guess. "
    + _GIVE_LEVEL,
    "starts_emptied": "At the start, withdrawals ask for more than flows into {reaches:names|5}, so steady flow has "
    "drawn the water there down to the bed. " + _GIVE_LEVEL,
    "overtopped": "The water rises above the surveyed banks along {length:,.0f} m of {reach:name}. It is highest over "
    "them near {at:,.0f} m on {time:date}: by {over:.2f} m, at a level of {level:.2f} m. The model holds it in with "
    "walls, so its levels are too high. Extend the sections to higher ground, or check the datum.",
    "deep": "The water in {reach:name} gets {depth:.1f} m deep. Check the flows, the gates, and that all levels are in "
    "metres on one datum.",
    "too_steep": "The flow in {reach:name} is supercritical between {start:,.0f} and {end:,.0f} m, for up to "
    "{seconds:duration} and with Froude numbers up to {froude:.1f}. The method has no hydraulic jumps, so levels there "
    'may be out by as much as the depth. Make a steep part channel = "manning", or put a [[weir]] with a `crest` at a '
    "fall.",
    "no_way_out": "The gates that would let water out of {reaches:names|5} never open, and it rises by {rise:.1f} m. "
    "Give a gate an `area`, or add an outlet, a weir or a pump.",
}
