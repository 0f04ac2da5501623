"""The notes and findings of `fit`."""

SENTENCES = {
    # Reading the table
    "taken_as_days": '{name:name} is taken as days. For hours, name the column "{name} (h)"',
    "assumed_unit": "{name:name} has no unit, so {unit} is assumed",
    "not_positive": "left out because a value is missing or not positive: {rows}",
    "headers_as_days": "the numbers that head the columns are taken as days",
    "column_per_bottle": "each of the columns {names:list} is taken as one bottle; --column picks one",
    "mean_temperature": "{name:name} varies within a group, so its mean is taken",
    "unused_column": "the column {name:name} is not used; --group {name} would fit each of its values separately",
    "replicates": "a time is repeated within a group in {count:count|reading}. These are taken as replicate bottles, "
    "in the order of their rows. If a column tells them apart, name it with --group",
    # Decay
    "no_logarithm": "readings of {residual:g} or less have no logarithm, and are left out: {rows}",
    "one_time": "{group} is left out: none of its bottles was read at two times",
    "flagged_groups": "no reliable rate for {count} of {total:count|group}: see the flag column",
    "no_temperature": "rates with no temperature are taken to be at 20 °C; --temperature gives another",
    "taken_as_cod": "no column names a known substance, so the lines for the case file are those of COD",
    "no_decay": "Nothing decays in these readings, so there is no rate to use.",
    "rate": "The rate at 20 °C is {rate:.3g} /d.",
    "rate_and_theta": "The rate at 20 °C is {rate:.3g} /d, with a theta of {theta:.4f}.",
    "mean_of_groups": "It is the geometric mean of {count} groups, whose rates run from {low:.3g} to {high:.3g}.",
    # Reaeration
    "sea_level": "saturation is that of sea level. In mountains this can halve the rate: "
    "give --elevation or --pressure",
    "high_site": "{sea_level}. DO rarely passes {share:.0%} of that saturation, as at a high site",
    "not_local_time": "the water is warmest at {hour}:00, so the record may not be in local time. Check that {window} "
    "is dark on its clock, or set --window or --utc-offset",
    "not_physical": "{count:count|night} left out for a negative respiration or a rate that is not physical: "
    "{nights:list|5}. Check the probe's calibration, --elevation or --pressure, and that the window is dark",
    "no_physical_night": "No night gives a reliable rate. Water cannot make oxygen in the dark, so a night with a "
    "negative respiration is not used, and nor is one with an impossible rate.",
    "poor_nights": "every night is flagged as poor",
    "no_reaeration": "No night gives a reliable rate over {window}; the usual flag is {flag:name}. The method needs DO "
    "to fall smoothly, by far more than its noise. Here it changes by {change:+z.2f} mg/L in the median night, and its "
    "steps scatter by {scatter:.2g} mg/L.",
    "reaeration": "Reaeration at 20 °C is {rate:.3g} /d (K600 {k600:.3g} /d): the median of {count:count|good night} "
    "of {total}, over {window}. Nearby windows give {low:.3g} to {high:.3g} /d.",
    "cooling": "The method takes a night's temperature as steady. With its drift, the rate is {steady:.3g} /d if "
    "respiration does not follow it, and {slowing:.3g} /d if it does (theta {theta}).",
    # Settling
    "too_fast": "{rate:.3g} m/d is too fast for organic matter: check the units",
    "settling": "The settling velocity is {rate:.3g} m/d.",
    "mean_of_traps": "It is the mean of {count} traps (95% interval {low:.3g} to {high:.3g}).",
    # Factors
    "factor_left_out": "{name:name} is left out: it has fewer than 3 values, or does not vary",
    "no_sklearn": 'VIP scores need scikit-learn: pip install "wasp1d[factors]"',
    "few_rows": "too few rows have every factor for VIP scores: pick factors with --factor",
    "complete_rows": "VIP scores use the {count} of {total} rows that have every factor",
    "weak_ranking": "these factors predict left-out rows no better than the mean does: the ranking is weak",
    "top_factor": "{factor} goes most closely with {response} (r = {r:.3f}, p {p}, n = {n}).",
    # Conversion
    "weak_slope": "the slope is not significant (p = {p:.2g}), so the conversion is unreliable",
    "not_converted": "{count:count|row} outside {low:.4g} to {high:.4g} not converted",
    "asked": "A {measured} of {value:g} gives a {wanted} of {converted:.4g}.",
    "line": "{measured} = {intercept:.5g} {sign} {slope:.3g} {wanted} (R2 = {r2:.3f}), "
    "for a {measured} of {low:.4g} to {high:.4g}.",
}
