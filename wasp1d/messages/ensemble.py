"""What `ensemble` finds."""

SENTENCES = {
    # Warnings
    "given_twice": "{key} is in {file} and under ensemble.parameters. The file's values are used.",
    "short_file": "{file} has {rows:count|member}, fewer than the {runs} runs requested.",
    "few_members": "With {runs:count|member}, fewer than two lie beyond the outer percentiles, so the bands are "
    "approximate and probably too narrow. Make at least {needed} runs.",
    "overridden": "The scenario {scenario:name} sets {fixed}, so the sampled {key} has no effect on it.",
    "in_members": "In {count} of {runs} members (the figures are from one of them): {warning}",
    "more_warnings": "The members have {count:count|other warning}, not shown here.",
    # Findings
    "median": "median",
    "band": "median (percentiles {low:g} to {high:g})",
    "mean": "Mean {state:label} by volume in {place} is {median:number} mg/L.",
    "mean_band": "Mean {state:label} by volume in {place} is {median:number} ({low:number} to {high:number}) mg/L.",
    "of_members": "The {band} of {runs:count|member}.",
    "below_target": "DO falls below {target:g} mg/L",
    "below_target_too_long": "DO is below {target:g} mg/L for more than {percent:.6g}% of the time",
    "below_target_in_period": "DO is below {target:g} mg/L for more than {percent:.6g}% of some {period}",
    "year": "year",
    "month": "month",
    "class_met": "The target class ({targets:list}) is met in every month {places:list|6}, in all {runs} members.",
    "class_missed": "The target class ({targets:list}) is not met in {share:percent} of the {runs} members.",
    "class_missed_at": "{share:percent} miss it {place}, within {months}; {item} decides most often.",
    "class_unknown": "It cannot be judged {places:list|6}, for lack of water or of an item that the standard limits.",
    "no_risk": "There is no place where {event} in any of the {runs} members.",
    "risk_bound": "With 95% confidence, the probability is below {percent:number|2}%.",
    "risk": "In {share:percent} of the {runs} members, {event} somewhere in {place}.",
    "risk_in_all": "In all {runs} members, {event} somewhere in {place}.",
    "risk_every_month": "Month by month, the probability in {place} reaches {share:percent} in every month.",
    "risk_many_months": "Month by month, the probability in {place} reaches {share:percent} in {count} months.",
    "risk_months": "Month by month, the probability in {place} reaches {share:percent} in {months:months_years}.",
    "best": "{scenario:name} is the best scenario in {share:percent} of members.",
    "never_recommended": "No scenario can be recommended in any member.",
    "not_always_recommended": "In {share:percent}, none can be recommended.",
}
