"""The warnings and findings of `sensitivity`."""

SENTENCES = {
    "zero": "{key} is 0 in the case, so its +10% index is taken at {value:g}, within its bounds.",
    "not_a_number": "{key} is not one number in the case, so its +10% index is taken at {value:g}, within its bounds.",
    "outside_bounds": "{key} is {value:g} in the case, outside its bounds. Its +10% index is taken at that value.",
    "cannot_rise": "{key} cannot rise by 10%, so its index is for a fall of 10%.",
    "few_samples": "With {samples} samples, the Sobol indices may be wrong by up to {error:.2f}. Use more samples.",
    "run_warnings": "{count} of the {runs} runs had a warning. The first: {first}",
    # The answer
    "no_effect": "None of these parameters has a measurable effect on any of these outputs.",
    "first": "{key} matters most.",
    "first_overall": "{key} matters most overall.",
    "ranks_first": "{name} ranks first for {count} of the {outputs} outputs.",
    "without_effect": "Without a measurable effect: {keys:list}.",
}
