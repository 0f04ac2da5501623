"""What `design` warns of, finds and assumes."""

from wasp1d.wording import marked

WORDS = (marked("air"), marked("oxygen"))  # that a value with the format `tr` may be
SENTENCES = {
    # Warnings
    "shared_cell": "Some sites are less than a cell apart, and only the first of them is used. "
    "A finer grid would tell them apart.",
    "one_tank": "The river is a single cell, so the design is for a stirred tank. If it is a channel, give it `cells`.",
    "mended": "The cells are too long for this river: what met the target on them met it for only "
    "{share:percent_met}% of the time on cells {times} times finer. The answer is the one for the finer cells. "
    "Use a shorter cell_length for the other figures.",
    "least_price": "The case has no [costs], so the design is for the least price, and then for the least energy. "
    "Add it for the least yearly cost.",
    "least_energy": "The case has no [costs], so the design is for the least energy. Add it for the least yearly cost.",
    "unpriced": "No price is given for {units:names}, so the yearly cost leaves out its purchase.",
    "unpriced_oxygen": "The cost has no price for pure oxygen. Include the power that makes it in the unit's `power`.",
    "deep_dip": "In the {percent:.3g}% of the time that may be below the target, DO falls as low as {lowest:.1f} mg/L. "
    "Raise design.compliance if that would harm the river.",
    "pauses": "The schedule saves energy by pausing in the time that may be below the target.",
    "untested_months": "The design is tested only in the months of the run, and may not meet the target in the others.",
    "for_members": "{aerators:names} would not run in the case itself. Only ensemble members need that much.",
    "for_the_start": "{aerators:names} would not run, and only raises the DO that the run starts with. "
    "Run a longer time before buying it.",
    # Obstacles
    "obstacle": "In {place}, the DO kept for {percent:g}% of the time is {best:.2f} mg/L at best. {reason}",
    "on_main": "{reach:name}, from {start:,.0f} to {end:,.0f} m",
    "on_tributary": "{reach:name}, from {start:,.0f} to {end:,.0f} m of {river:name}",
    "in_member": "In ensemble member {member} ({values:list}): {obstacle}",
    "on_finer_cells": "On cells {times} times finer: {obstacle}",
    "value": "{key} = {value:.4g}",
    "prescribed_do": "Its DO is set by prescribed_do, which no aerator changes.",
    "above_air": "The target is above what air can reach: {limit}",
    "near_air": "The target is too close to what air can reach: {limit}",
    "air_limit": 'beta times saturation falls to {do:.2f} mg/L. Lower the target, or add a unit with gas = "oxygen".',
    "above_oxygen": "The target is above what even pure oxygen can reach. Lower it.",
    "low_start": "The run starts with DO below the target, and raising it takes longer than compliance allows. "
    "Raise the DO in [initial], or lower the compliance.",
    "no_site": "No site is at or above this place, so the water arrives below the target. Add a site here or upstream.",
    "inflow": "{inflow:name} enters between the nearest site and here, and water from {distance:,.0f} m upstream "
    "cannot make up for it, though it leaves that site at {do:.1f} mg/L. Add a site below the inflow.",
    "demand": "The demand is too great: water leaves the nearest site, {distance:,.0f} m upstream, at {do:.1f} mg/L, "
    "and loses that oxygen on the way. Add a site here, or cut the load.",
    "local_demand": "Even units at this place cannot meet the demand, as where the river runs dry. Cut the load, or "
    "lower the target.",
    # The answer
    "aim": "DO at {target:g} mg/L or more for {percent:g}% of the time in every cell of {reaches:list}",
    "aim_year": "DO at {target:g} mg/L or more for {percent:g}% of each year in every cell of {reaches:list}",
    "aim_month": "DO at {target:g} mg/L or more for {percent:g}% of each month in every cell of {reaches:list}",
    "at_best": "With as many units at every site as could help, the worst cell meets it for {share:percent_met}% of "
    "the time.",
    "members_too": "The ensemble members must meet it too.",
    "worst_cell": "The worst cell meets the target for {share:percent_met}% of the time.",
    "members_meet": "It holds in all {count} ensemble members.",
    "units": "{count} {unit:name} {count:plural|unit}",
    "worst_year": "These are the shares of the worst year.",
    "worst_month": "These are the shares of the worst month.",
    "trials": "The design gives {trials:list}.",
    "trials_now": "The river gives {trials:list}.",
    "with_cells": "{share} on cells {factor:g} times finer",
    "with_transfer": "{share} with {change:.0%} less transfer",
    "with_load": "{share} with {change:.0%} more load",
    "share": "{share:percent_met}%",
    "about": "about {share:.0%}",
    "sampled": 'A figure given as "about" follows each start and stop for one day in ten, and takes the '
    "other days at mean duty. It can be out by 5 to 20 points. A higher design.effort follows them all.",
    "no_reserve": "At worst it is then {short:.2f} mg/L short. For a reserve, raise design.target by about that much.",
    "station_fails": "Station {station:name} is still below {target:g} mg/L for {hours:,.0f} of {total:,.0f} hours.",
    "with_design": "With the design",
    # Assumptions
    "requirement": "Every cell of {reaches:list} must have DO of {target:g} mg/L or more for {percent:g}% of "
    "{period}. A cell is judged by its worst part, at every solver step.",
    "run": "the run",
    "year": "each year of the run",
    "month": "each month of the run",
    "with_members": "{period}, in the case itself and in {count:count|member} of its ensemble",
    "no_margin": "The design has no spare units, and only a small margin for the error of the calculation. For a "
    "safety margin, raise the target or use members.",
    "setbacks": "Less transfer is a lower alpha for every aerator. More load is more of everything but oxygen in every "
    "headwater and source. Of layouts within 1% of the least cost, the one that stands these best is chosen.",
    "transfer": "Ratings are in clean water at 20 °C. In the river, alpha is {alpha:g} and beta is {beta:g}. An "
    "aerator works over a stretch as long as the river is wide, and its probe reads the mean of that stretch.",
    "given_sites": "Units may stand at the given sites. {control}",
    "free_sites": "Units may stand at the head of any protected cell, or a little upstream. {control}",
    "control_do": "Probes may switch them, with {band:g} mg/L or more between starting and stopping.",
    "control_timer": "They run by the month and the hour, with no probes.",
    "unit": "Unit {name:name}: {rating:g} kg/h with {gas:tr}, {power:g} kW, price {price:,.0f}{currency:currency}.",
    "costs": "Electricity costs {electricity:g}{currency:currency} a kWh. A price is spread over {years:.3g} years "
    "at {percent:g}%. Installation, probes and upkeep count only as far as they are in the price.",
    "existing": "The aerators that the case already has ({count}) stay as they are, and are not in the cost.",
    "exhaustive": "Every layout of up to {units:count|unit} was tried or ruled out, in {runs:count|run}.",
    "local_search": "The search made {runs:count|run}. It is a local search, so a cheaper design may exist.",
}
