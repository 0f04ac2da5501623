"""Notes and warnings about the inputs of the bed, heat, pH and bottom algae. Each follows the key that it is about."""

SENTENCES = {
    "nothing_settles": "nothing settles, so the bed has no deposits, and only turns over the water's nitrogen; give "
    "{keys:any} a velocity in m/d",
    "nothing_settles_in": "nothing settles in {names:names}, so the bed has no deposits there, and only turns over "
    "the water's nitrogen; give {keys:any} a velocity in m/d",
    "older_deposits": "what is given as {keys:list} adds to what the bed works out, and stands for older deposits",
    "not_fresh": "{names:names} holds for fresh water, and the salinity reaches {salinity:number} g/kg. Sulphide and "
    "the chemistry of sea water are left out, so do not rely on it where the water is salt",
    "needs_heat": 'has no effect without modules = ["heat"] under [kinetics]',
    "no_wind": "is not given, so the heat balance takes the air to be still. A wind of 3 m/s would evaporate 40% more, "
    "and leave the water about 1 °C cooler; give the wind at 10 m",
    "no_cloud": "is not given, so the heat balance takes the sky to be clear. An overcast sky radiates about 50 W/m2 "
    "more, which is worth about 2 °C; give the share of the sky under cloud",
    "thin_air": "leaves {pressure:.0%} of the air, but convection is taken as at sea level, as in QUAL2K. That is "
    "worth a few tenths of a degree; set bowen = {bowen:.2f} under [kinetics]",
    "dew_above_air": "is {dew:number} °C as a mean, which is above the air's {air:number} °C; check which is which",
    "mean_light": "has no nights, so bottom algae grow around the clock and DO misses its dawn minimum; give light by "
    "the hour, or leave it out and give latitude and longitude",
    "below_freezing": "falls to {value:number} °C. There is no ice in the model, so that is taken as 0 °C",
    "fizzy": "leaves {co2:number} mg/L of carbon as dissolved CO2, which is more than sewage or groundwater has; "
    "check the pH and the alkalinity. Water with mineral acid in it is not modelled",
    "given_twice": "is not used, since {state} is given as {stated:number} {unit}. It would make that {implied:number}",
}
