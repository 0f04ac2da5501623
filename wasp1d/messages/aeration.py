"""What `aerate` warns of, recommends and assumes."""

SENTENCES = {
    # Warnings
    "in_scenarios": "In {scenarios:names}: {warning}",
    "with_share": "{scenario:name} ({share:percent})",
    "out_of_reach": "Air cannot reach the target, for this share of the aerated time, in {scenarios:list}. "
    "Only pure oxygen could hold it, so no size, energy or cost is given.",
    "barely_reached": "Air barely reaches the target in {scenarios:list}: at worst, equipment delivers only that "
    "share of its rating, and slightly warmer water would need far more equipment.",
    "not_aerated": "Nothing is aerated in {scenarios:names}: those months or hours lie outside the run.",
    "with_rating": "{scenario:name} ({rating:number} kg/h)",
    "slow_refill": "DO falls below the target in the daily pause, and the rating given takes most of the running hours "
    "to bring it back. To hold the target from an hour after the start takes far more, in {scenarios:list}. Install "
    "that, or aerate all day.",
    "unpriced": "The changes in {scenarios:names} have no `cost` or `price`, so they cannot be compared.",
    "no_costs": "The recommendation cannot compare {scenarios:names} without [costs] and a `cost` in each scenario.",
    "bed_not_dredged": "In {scenario:name}, the change to {keys:list} leaves the living bed as it is, and that still "
    "takes {demand:number} g/m2/d of oxygen in the compared reaches. Give the deposit that dredging would remove as "
    "the baseline's `sod`. To see a river with no deposits, run the case with {stores:list} at 0 under [initial].",
    "idle_aerators": "In {scenario:name}, the {count:plural|aerator} {aerators:names|5} {count:plural|gives|give} no "
    "oxygen in this run. Check `months`, `hours` and `on_below`.",
    "slow_start": "The effect of {scenarios:names} is understated: each starts with the baseline's water, which "
    'takes about {share:percent} of the run to leave. To start each as it would by itself, set start = "own" under '
    "[aeration].",
    "prescribed_do": "DO is prescribed in {places:names}. The oxygen supplied is all that the model needs to hold a "
    "higher target, with no credit for whatever keeps DO at its prescribed value.",
    "no_box_under_tide": "The sizing table has no box estimate: one stirred tank cannot stand for water that a tide "
    "exchanges. Use the simulated demand, which includes the tide.",
    "box_unsettled": "The sizing table has no box estimate for {scenarios:names}: one stirred tank comes to no steady "
    "state there. Use the simulated demand.",
    "short_run": "The run covers {days:.3g} days, and yearly figures are scaled up from it as if the rest of the "
    "year were the same. Run a whole year before relying on them.",
    "part_year": "The run covers {years:.3g} years, so yearly figures count some seasons more often than others.",
    # The rule of the recommendation
    "rule": "The rule is {rule}.",
    "least_yearly_cost": "the cheapest scenario that meets {aim}",
    "least_oxygen_added": "the scenario that meets {aim} with the least oxygen",
    "aim_limits": "the limits",
    "aim_class": "the target class",
    "aim_both": "the limits and the target class",
    "per_yearly_cost": "the most benefit per unit of yearly cost",
    "per_oxygen_added": "the most benefit per kilogram of oxygen",
    "limits": "The limits are {limits:list}, in every cell of {places} for {percent:g}% of {period}.",
    "of_run": "the time",
    "of_year": "each year",
    "of_month": "each month",
    "at_least": "{state:label} at least {value:g} {unit}",
    "at_most": "{state:label} at most {value:g} {unit}",
    "benefit": "Benefit is {meaning}.",
    "cut_in": "the {count:plural|cut|mean of the cuts} in {states:labels}",
    "reaches": "the {count:plural|reach|reaches} {names:names}",
    "basins": "the {count:plural|basin} {names:names}",
    "many_reaches": "{count} reaches",
    "many_basins": "{count} basins",
    # The recommendation
    "none_needed": "No aeration is needed: the river meets {aim} as it is.",
    "recommended": "{action}: this {gains:list}.",
    "choose": "Choose {scenario:name}",
    "hold": "Hold DO at {target:g} mg/L in {places} {periods:list}",
    "hold_daily": "Hold DO at {target:g} mg/L in {places} {periods:list}, {hours}",
    "all_year": "all year",
    "throughout": "throughout",
    "in_month": "in {first:month}",
    "months": "from {first:month} to {last:month}",
    "all_day": "all day",
    "hours": "from {on} to {off}",
    "meets": "meets {aim}",
    "cuts": "cuts mean {changes:list}",
    "raises": "raises mean {changes:list}",
    "change": "{state:label} by {percent:.{decimals}f}%",
    "lifts_do": "takes mean DO from {before:.2f} to {after:.2f} mg/L",
    "oxygen": "{mass:number} {unit} of oxygen",
    "no_oxygen": "no more oxygen",
    "station_fails": "The station {name:name} still fails: {failures:list}.",
    "below_for": "{state:label} is below {value:g} {unit} for {hours:,.0f} of {total:,.0f} hours",
    "above_for": "{state:label} is above {value:g} {unit} for {hours:,.0f} of {total:,.0f} hours",
    "class_missed": "The target class is still missed.",
    "class_only": "No scenario that can be compared also meets the limits.",
    "class_for_less": "By monthly means alone, {scenario:name} meets the target class for less, but not the limits.",
    "install": "Install a rating of {rating:number} kg/h: {places:list}.",
    "install_in": "Install a rating of {rating:number} kg/h {place}.",
    "rating_at": "{rating:number} {place}",
    "at_head": "at the head of {name:name}",
    "at_source": "at the outfall {name:name}",
    "at_tributary": "at the mouth of {name:name}",
    "at_line": "along {name:name}",
    "at_basin": "in {name:name}",
    "stretch": "{place} ({at:,.0f} to {to:,.0f} m)",
    "elsewhere": "elsewhere",
    "ideal": "The cost is for oxygen that is added just where and when it is needed. Real machines overshoot, and "
    "usually cost more: `wasp1d design` prices them.",
    "unlike_design": "`wasp1d design` prices the same target differently, and usually higher. It buys whole machines, "
    "which stand at a few sites and overshoot near them, and its catalogue gives {efficiency} kg a kWh at "
    "{prices}{currency:currency} a kW.",
    "own_terms": "Here oxygen is added just where and when it is needed, at {efficiency:g} kg a kWh and "
    "{price:number}{currency:currency} a kW.",
    "own_efficiency": "Here oxygen is added just where and when it is needed, at {efficiency:g} kg a kWh, and the "
    "equipment is not priced.",
    "range": "{least:number} to {most:number}",
    "one_value": "{least:number}",
    "does_nothing": "{scenarios:names|6} {count:plural|does|do} nothing in this run, and {count:plural|is|are} not "
    "considered.",
    "pure_oxygen": "Air cannot reach it for {share:percent} of the time: it takes pure oxygen.",
    "second": "Next comes {scenario:name}.",
    "close_second": "Next comes {scenario:name}, within {share:percent} of it.",
    "best_per_oxygen": "Per kilogram of oxygen, {scenario:name} gives the most benefit.",
    "slight": "No scenario's benefit reaches {percent:g}%, so the differences are small.",
    "add_limits": "To choose by DO, add a limit under [aeration], such as limits = {{ do = 5 }}.",
    "also_meeting": "Also within the limits, but with no cost to compare: {scenarios:names}.",
    "met_without_cost": "The limits are met only by {scenarios:names}, for which no cost can be worked out.",
    "see_warnings": "The warnings say what is missing.",
    "none_meets": "No scenario meets the limits.",
    "nearest": "The nearest is {scenario:name}, where {state:label} in {place} is within its limit for "
    "{share:percent_met}% of {period}.",
    "month": "{month:month_year}",
    "year_from": "the year from {month:month_year}",
    "reach_km": "{name:name}, {km:.2f} km from the headwater,",
    "basin": "{name:name}",
    "nothing_to_remove": "No scenario is recommended: the river has no COD or NH4-N to remove, and the case sets no "
    "limits.",
    "takes": "Over the run, {scenario:name} takes {oxygen}.",
    "all_idle": "No scenario is recommended: none changes the river.",
    "no_benefit": "No scenario is recommended: none that can be compared lowers COD or NH4-N.",
    # The target class
    "with_scenario": "With {scenario:name}",
    "none_meets_class": "No scenario meets the limits or the target class.",
    "class_without_cost": "The target class is met only by {scenarios:names}, for which no cost can be worked out.",
    "more_reaches": "Oxygen alone would meet the target class, with DO held at {level:g} mg/L all the time in "
    "{places:names}. Change the reaches, targets, seasons or hours under [aeration] to that.",
    "beyond_oxygen": "No amount of oxygen would meet the target class, because of {items:list}: even with DO at "
    "{level:g} mg/L in the whole river, {still}.",
    "much_oxygen": "Oxygen alone would meet the target class only with far more DO than the class asks: with "
    "{level:g} mg/L in the whole river, {still}.",
    "still": "{item} {place} is {value:number} mg/L in {month:month_year}, against a limit of {limit:g}",
    "beyond_outfalls": "Cleaning the outfalls is not enough: with no load from them, {still}.",
    "beyond_inflows": "Even with clean inflows, {still}. That comes from the bed, or from the water at the start.",
    "cut": "It would be met with {percent}% less pollution from {loads}.",
    "cut_and_aerate": "It would be met with {percent}% less pollution from {loads}, and DO held at {level:g} mg/L in "
    "{places:names|6}.",
    "from_outfalls": "the outfalls",
    "from_inflows": "every outfall and headwater",
    "item_cuts": "That is about {cuts:list}.",
    "item_cut": "{percent}% for {item}",
    # Assumptions
    "model": "The river is simulated in one dimension with the {model} model, in {cells:count|cell}. {start} "
    "Means are by volume over {places}.",
    "start_baseline": "All scenarios start from the baseline's first state.",
    "start_own": "A named scenario starts as a run of it alone would, and a target from the baseline's first state.",
    "floor": "A target is a floor, held {hours}: oxygen is added exactly where and when DO would fall below it. Real "
    "machines stand at a few places and overshoot near them, so they need more.",
    "rating": "The rating gives each place what it needs in its worst hour, with no spare unit. The oxygen that fills "
    "the reach when a season opens counts in the totals, but not in the rating: start the machines some days early. "
    "DO may still dip within a river's width of an outfall or a headwater.",
    "daily_rating": "The rating is the mean over the day that needs most, which is too little for its worst hour. Run "
    "`aerate` again for a rating that holds the target.",
    "transfer": "Equipment is rated in clean water at 20 °C, and corrected with alpha {alpha:g}, beta {beta:g}, the "
    "water's temperature and its DO. Where no power is given, a kWh yields {efficiency:g} kg of rated oxygen.",
    "electricity": "Electricity costs {price:g}{currency:currency} a kWh. {equipment} Upkeep and civil works are "
    "not included.",
    "equipment": "Equipment costs {price:,g}{currency:currency} a kW, spread over {years:.3g} years at {percent:g}%.",
    "no_equipment": "The case gives no price_per_kw, so the price of equipment is left out.",
    "baseline": "Oxygen, power, energy, costs and kilograms removed are all counted against the baseline.",
    "named": "A named scenario may change any of these settings for itself: see the case, below.",
}
