"""The warnings and findings of `calibrate`."""

SENTENCES = {
    "series_replaced": '{key} varies in time, and was replaced by a constant. To keep its pattern, vary "{key}.scale".',
    "no_effect": "{key} has no effect on any fitted observation, so the data cannot determine it.",
    "collinear": "{keys:list} cannot be told apart: a change in one can be cancelled by the rest. "
    "Fix one from other evidence, and fit again.",
    "correlated": "{keys:list} are hard to tell apart (correlation {value:.3f}). Use their fitted values together.",
    "poorly_determined": "{key} is poorly determined: the data allow values far from the fitted one, over "
    "{share:.0%} of the range between its bounds.",
    "on_lower_bound": "{key} is on its lower bound, {value:g}. The bound may be too high, or the case incomplete.",
    "on_upper_bound": "{key} is on its upper bound, {value:g}. The bound may be too low, or the case incomplete.",
    "no_intervals": "There are too few observations to estimate their errors, so the intervals are the bounds.",
    "not_converged": "The search stopped before it converged. To continue, calibrate the fitted case again.",
    "given_is_better": "The case as given fits better than any values found within the bounds.",
    "other_minimum": "Other values, outside the intervals, fit about as well: {values}.",
    "failed_runs": "Skipped {count:count|trial run} that failed. The first had {values}: {error}",
    "not_validated": "The run has no observation from {start:date} on, so the fit has not been validated.",
    # The answer
    "fit_good": "{state:label}: a good fit, with {errors}.",
    "fit_satisfactory": "{state:label}: a satisfactory fit, with {errors}.",
    "fit_poor": "{state:label}: a poor fit, with {errors}.",
    "fit_no_better_than_the_mean": "{state:label}: the fit is no better than the observations' own mean, with "
    "{errors}.",
    "fit_not_judged": "{state:label}: the fit cannot be judged, since its observations are too few or all alike.",
    "errors_calibration": "an RMSE of {rmse:number} {unit} on the fitted observations (NSE {nse:z.2f}), where taking "
    "their mean would give {of_mean:number}",
    "errors_validation": "an RMSE of {rmse:number} {unit} on the observations that were not fitted (NSE {nse:z.2f}), "
    "where taking their mean would give {of_mean:number}",
    "earlier_is_better": "Each station's earlier mean predicts {state:label} at least as well, with an RMSE of "
    "{rmse:number} {unit}.",
    "do_not_rely": "Do not rely on this case for {states:labels}, however well its keys are determined: look for a "
    "missing load or process, or for errors in the observations.",
    "determined": "The observations determine {determined} of {keys:count|parameter} within the bounds.",
    "rmse_validation": "On the observations that were not fitted, the RMSE changed for {changes:list}.",
    "rmse_calibration": "On the fitted observations, the RMSE changed for {changes:list}.",
    "rmse_change": "{state:label} from {before:number} to {after:number} {unit}",
    "no_validation": "To test the fit on other observations, set validate_from under [calibration].",
}
