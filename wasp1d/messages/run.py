"""What `run` and `check` find."""

_GIVE_INITIAL = "Give [initial] to choose the starting state."
_SHORTER_CELLS = "Use cell_length = {cell_length:g} or less, in reaches that do not set `cells`."

SENTENCES = {
    # The start
    "not_steady": "The river did not reach a steady state at the start (it still changed by {change:.1%}). "
    + _GIVE_INITIAL,
    "no_daily_cycle": "The river had not settled into its daily cycle after the first day was repeated {days} times. "
    + _GIVE_INITIAL,
    "pool_starts_full": "Sluice {sluice:name} releases {release:.3g} m3/s at the start and receives only {inflow:.3g}, "
    "yet {pool:name} starts full. For the level that a schedule would leave, begin `release` before the run, or repeat "
    "it.",
    "still_water": "No water flows in part or all of {reaches:list|5} at the start, so the state there is a guess. "
    + _GIVE_INITIAL,
    "bed_of_mean_year": "The bed starts from its steady state under the mean inputs of the year from {start:date}, "
    "without aeration.",
    "bed_of_mean_run": "The bed starts from its steady state under the mean inputs of the run's {days:number} days, "
    "without aeration. A real bed remembers some years: for a mean year's, run a year or more.",
    "bed_not_steady": "The bed did not reach a steady state at the start, so its stores may be far out. Check that "
    "something removes each of them, such as `bed_burial`, or continue an earlier run with [initial] file.",
    "bed_without_tide": "The bed's start leaves out the tide, so where sea water comes in, the bed starts as if it lay "
    "under river water. Its fast stores adjust in about three months. For a better start, run a year and continue from "
    "it with [initial] file.",
    "restart_lacks_others": "{place} has no {states:list}, so the run starts with what a new one would have.",
    "frozen": "The water would have frozen in {reaches:list|5}. Ice is not modelled: the water was held at 0 °C, "
    "which took {heat:number} MJ, and stayed open to the air. DO under real ice is lower.",
    "co2_not_stripped": "The model's aeration strips no CO2, so pH and un-ionised ammonia may be too low. At worst, in "
    "{reach:name} in {month:month_year}, the mean pH of {ph:.1f} could be up to {most_ph:.1f}, and the mean `nh3` of "
    "{nh3:number} mg/L up to {most_nh3:number}, with CO2 at equilibrium with the air. For a closer figure, run the "
    "case without the aeration, and raise `reaeration` there until DO is the same: that exchanges both gases.",
    "restart_lacks_states": "{place} has no {states:list}, so the run starts with 0 mg/L.",
    "restart_at_other_time": "{place} ends at {ended:date}, and this run starts from that state at {start:date}.",
    "restart_on_other_cells": "{place} has {theirs:count|cell} and this case has {ours:,}, so its last state is "
    "spread over the new cells.",
    # The cells
    "coarse_cells": "The cells are too long. A run on shorter cells shows that {figures:list}. {advice}",
    "other_figures": "{count:count|other figure} may be out too",
    "concentration_error": "{figure} ({value:number} mg/L) may be out by {error:number|2} mg/L",
    "share_error": "{figure} ({value:.1%}) may be out by {error:.1%} of the time",
    "mass_error": "{figure} ({value:number} kg) may be out by {error:number|2} kg",
    "rating_error": "{figure} ({value:number} kg/h) may be out by {error:number|2} kg/h",
    "load_error": "{figure} ({value:number} kg/d) may be out by {error:number|2} kg/d",
    "lowest_do_in": "the lowest DO in {reach}",
    "highest_in": "the highest {state:label} in {reach}",
    "time_below": "the time with DO below {level:g} mg/L in {reach}",
    "station_mean": "the mean {state:label} at {station}",
    "station_level": "the mean level at {station}",
    "low_water": "the lowest level at {at:,.0f} m in {reach}",
    "high_water": "the highest level at {at:,.0f} m in {reach}",
    "tide_delay": "the tide's delay at {at:,.0f} m in {reach}",
    "delay_error": "{figure} ({value:.0f} min) may be out by {error:number|2} min",
    "level_error": "{figure} ({value:.3f} m) may be out by {error:number|2} m",
    "oxygen_from": "the oxygen from {aerator}",
    "limit_met": "the time within the limit on {state:label}",
    "oxygen_added": "the oxygen added",
    "rating": "the rating",
    "in_scenario": "{figure} for {scenario:name}",
    "allowed_load": "the allowed load of {source}",
    "allowed_unaerated": "the allowed load of {source} without aeration",
    "at_present_loads": "{state:label} at {control:control} with the present loads",
    "at_allowed_loads": "{state:label} at {control:control} with the allowed loads",
    "figure_in_month": "{figure} in {month:month}",
    "use_length": "Use cell_length = {cell_length:g} or less.",
    "use_cells": "Give each reach {times} times as many `cells`.",
    "use_both": "Use cell_length = {cell_length:g} or less, and {times} times as many `cells` where they are set.",
    "cells_not_checked": "The figures could not be checked on shorter cells: {cause}",
    "coarse_for_dispersion": "An input changes quickly, and the cells are too long for the dispersion in "
    "{reaches:list|5}, where U dx / E is above {limit:g}: a front or a pulse will spread more than it should. "
    + _SHORTER_CELLS,
    "reach_peclet": "{reach} ({peclet:.3g})",
    "coarse_for_rates": "The cells are too long for the fastest rate in {reaches:list|5}, so a steep profile will be "
    "flattened. " + _SHORTER_CELLS,
    "reach_rate": "{reach} ({travel:duration} to pass a cell, {key} {rate:.3g} /d)",
    "no_dispersion": "With no dispersion in {reaches:list|5}, a front still spreads over a few cells.",
    # The formulas
    "reaeration_range": "The reaeration formula {formula:name} was made for depths of {shallowest:g} to {deepest:g} m "
    "and velocities of {slowest:g} to {fastest:g} m/s. At mean flows it is used beyond them in {reaches:list|5}. "
    "Give `reaeration` there as a measured number, calibrate `reaeration_scale`, or give slow water its `wind`.",
    "reach_reaeration": "{reach} ({depth:.3g} m and {velocity:.3g} m/s give {rate:number|2} /d)",
    "weir_range": "Weir {weir:name} has a drop of {drop:.3g} m. Its formula holds only up to {best:.2f} m, so it "
    "aerates as that drop would. Enter a cascade as several weirs, or fit `shape` to the DO below it.",
    "saturation_range": "The formula for oxygen saturation was made for up to {most:g} {unit}, and {key} reaches "
    "{value:.3g}. Give `do_saturation` in its place.",
    # The water
    "empty_pool": "The pool {pool:name} was empty on {time:date}. An empty pool passes its inflow straight on, and "
    "its depth and velocity are not realistic.",
    "dry_bed": "The bed runs dry in {reaches:list|5}, for up to {hours:number} h. Dry hours count in no mean, "
    "minimum, class, compliance or fit. The first water afterwards carries what the bed has released meanwhile.",
    "dry_observations": "The simulated bed is dry at {stations:list|5} at the time of {count:count|observation}, which "
    "no fit counts. If water was sampled then, check the flows.",
    "pool_may_drain": "Sluice {sluice:name} releases {release:.3g} m3/s on average but receives only {inflow:.3g}, so "
    "{pool:name} may drain. An empty pool has no realistic depth or velocity.",
    "takes_all_water": "Withdrawal {withdrawal:name} leaves no water in the river at mean flows.",
    "shortfall": "Withdrawal {withdrawal:name} fell short by {volume:,.0f} m3 in total, on {periods:list|6}.",
    "day": "{day:date}",
    "days": "{first:date} to {last:date}",
    # The finding
    "clean_water": "Every state stays at 0 in this run.",
    "after_storms": "DO below the overflows is under {level:g} mg/L after {low} of {storms:count|storm}. It is lowest "
    "after that of {time:date}, at {lowest:.2f} mg/L{before}.",
    "from_do": " ({before:.2f} before it)",
    "lowest_do": "DO is lowest at {value:.2f} mg/L, {where}.",
    "highest": "{state:label} is highest at {value:number} mg/L, {where}.",
    "in_reach": "in {reach}",
    "at_km": "in {reach} ({km:number} km)",
    "on_tributary": "in {reach} ({km:number} km along {river})",
    "in_month": "{place}, in {month:month_year}",
    "outlet_means": "Means in time at the outlet: {means:list} mg/L.",
    "outflow_means": "Means at the outlet, weighted by flow: {means:list} mg/L. It is dry for {hours:number} h.",
    "dry_outlet": "No water leaves the outlet.",
    "no_water": "The bed is dry throughout.",
    "basin_means": "Means in time in {basin}: {means:list} mg/L.",
    "mean": "{state:label} {value:number}",
    "mean_do": "{state:label} {value:.2f}",
}
