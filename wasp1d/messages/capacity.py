"""The design conditions, warnings and findings of `capacity`."""

_BROKEN = "{place:control}: the limit of {limit:g} {unit} is broken ({value:.4g} {unit}) even with "

SENTENCES = {
    # The design condition
    "dynamic": "The run {period}, with each limit kept at every moment",
    "dynamic_compliance": "The run {period}, with each limit kept for {percent:.4g}% of the time",
    "dynamic_mean": "The run {period}, judged by the mean",
    "dynamic_nemerow": "The run {period}, judged by the Nemerow mean",
    "steady": "The steady state, with {inputs:list}",
    "tidal": "The tides {period}, with {inputs:list}, and each limit kept at every moment",
    "steady_as_given": "The steady state, with the inputs as given",
    "tightest_month": "{condition}, the tightest month",
    "all_means": "every input at its mean {period}",
    "other_means": "every other input at its mean {period}",
    "dates": "from {start:date} to {end:date}",
    "month": "for {month:month}",
    "main_flow": "a headwater flow of {flow:.4g} m3/s ({method})",
    "tributary_flow": "a headwater flow of {flow:.4g} m3/s in {river} ({method})",
    "as_given": "as given",
    "lowest": "the lowest on record",
    "lowest_daily": "the lowest daily mean on record",
    "7q10": "7Q10, from {years} years",
    "driest_month": "the driest month at 90% reliability, from {years} years",
    # Warnings
    "few_years": "The design flow of {river} is based on {years} years; {usual} or more are usual.",
    "incomplete_years": "The design flow of {river} leaves out the years with gaps: {years:list}.",
    "mean_flow": "{river} keeps its mean flow. To give each river a design flow, use flow = {{ main = ..., ... }}.",
    "no_night": 'Mean light leaves out the night, when DO is lowest. To include it, use condition = "dynamic".',
    "no_afternoon": "Mean light leaves out the afternoon, when {states:labels} may be far higher. To include it, use "
    'condition = "dynamic".',
    "bed_at_design_flow": "The bed is taken to be steady at the design flow, as if that lasted for years, which "
    'overstates its demand. For the bed of a mean year, use condition = "dynamic".',
    "bed_as_given": "In the steady state, the starting {states:list} stays as it is, whatever the loads. To let it "
    'answer to them, use condition = "dynamic".',
    "no_tide": "The steady state holds the tide at its mean level. So it has no tidal flushing, and no load is carried "
    'up the river: the loads may be far out either way. Leave `condition` out, or use condition = "dynamic".',
    "carried_back": "Water from {names:list} is carried back to {places:list}, so the limit there counts as one "
    "downstream.",
    "part_time_aerator": "The aerator {name:name} runs only part of the time, so the steady state leaves it out.",
    "sluice": "The sluice {name:name} would empty its pool, so in the steady state it releases only the {flow:.3g} "
    'm3/s that arrives. To follow the drawdown, use condition = "dynamic".',
    "not_steady": "The river did not reach a steady state (it still changed by {change:.1%}).",
    "still_water": "No water flows in part or all of {reaches:list|5}, so the steady state there is a guess.",
    "not_monotonic": "The forward run with the allowed loads breaks a limit: here, less load makes the river worse.",
    "not_converged": "The loads keep every limit, but a slightly larger total may do so too.",
    "no_loads": "No outfall has a load yet. Those with a flow get the same concentration, the others the same load.",
    "no_limit_downstream": "No limit lies downstream of {names:list}. The present load is kept; it is not a capacity.",
    "no_limit_reached": "No load from {names:list} would break a limit. The present one is kept; it is not a capacity.",
    "headwater": "The headwater of {river:river} ({value:.4g} {unit}) already breaks the limit of {limit:g} {unit} "
    "({place:control}).",
    "headwater_mean": "The headwater of {river:river} ({value:.4g} {unit} on average) already breaks the limit of "
    "{limit:g} {unit} ({place:control}).",
    "no_room": _BROKEN + "no outfall load, so no load is allowed upstream of it.",
    "no_room_least": _BROKEN + "the least loads that `fixed` and `bounds` allow, so no more is allowed upstream of it.",
    "no_outfall": _BROKEN + "no outfall upstream of it, so no cut can help.",
    "worst": "{warning} It is worst on {time:date}.",
    "worst_initial": "{warning} It is worst on {time:date}, in the [initial] state. To leave that out, set a later "
    "capacity.start.",
    "worst_moment": "{warning} It is worst on {time:date}. If short exceedances are allowed, set capacity.compliance.",
    "in_months": "{months:months}: {warning}",
    "without_aeration": "Without aeration: {warning}",
    "figure_of_state": "{figure} for {state:label}",
    "of_state": "{state:label}: {text}",
    "lower_together": "With the other pollutants at their present loads, {alone:number} kg/d would be allowed. Their "
    "allowed loads change how it behaves in the river, so it was shared out again with those.",
    "broken_together": "A limit is broken when all the allowed loads are discharged together, as the table of limits "
    "shows. Lower the other pollutants' loads with `bounds`, or set a `margin`.",
    # The answer
    "together": "A forward run with all the allowed loads together gives the table of limits.",
    "overlapping": "{states:labels} overlap, and an outfall must keep the allowed load of each.",
    "written_month": "The verified case is that of {month:month}.",
    "kg": "{load:number} kg/d",
    "tonnes": "{load:number} t/d",
    "total": "The outfalls may discharge {allowed} of {state:label}, against {load} now: {change}.",
    "totals": "The outfalls may discharge {loads:list}.",
    "one_of_totals": "{allowed} of {state:label} (against {load} now: {change})",
    "tightest": "That is for the tightest month, which allows the smallest share of the present load.",
    "less_in_months": "Other months allow less: {loads:list}.",
    "in_month": "{allowed} of {state:label} in {month:month}",
    "of_states": "For {states:labels}:",
    "cut": "a cut of {percent:number}%",
    "spare": "room for {spare} more",
    "cut_and_spare": "some must cut {cut}, and others have room for {spare} more",
    "unlimited": "No limit constrains any outfall, so no capacity can be given.",
    "over": "No cut meets the limit on {state:label} ({places:list}).",
    "binding": "The limit is reached: {places:list}.",
    "condition": "Design condition: {condition}.",
    "share_proportional": "Every outfall is scaled by the same factor.",
    "share_concentration": "Every outfall gets the same effluent concentration.",
    "share_largest": "The loads are placed so that their total is largest.",
    "share_downstream_first": "From the outlet upstream, each outfall keeps what it can of its present load.",
    "scaled_together": "Each outfall's {states:labels} are scaled together.",
    "margin": "A safety margin of {percent:g}% is held back.",
    "without_aerators": "Without the aerators, all outfalls together could discharge {load}.",
    "without_floor": "Without aerators or the DO floor of {floor:g} mg/L, all outfalls could discharge {load}.",
    "gain": "Aeration adds {gain}.",
    "no_gain": "Aeration adds nothing.",
}
