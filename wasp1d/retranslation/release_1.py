"""What release 1 stored in words that are no longer used. They are here so that the catalogue keeps them."""

from wasp1d.wording import marked

SENTENCES = (
    # Reading a case and its files
    marked("has no effect, since every {kind:tr} sets its own, such as {key}"),
    marked("none of them lies within the run"),
    marked("names no state of this case, and is not used"),
    marked("{count:count|gap} bridged, the longest of {longest:duration} from {start:date}"),
    marked("read as {name} text; `encoding` names another"),
    marked("{count:count|result} below a limit that the file does not give, counted as missing"),
    marked("`detection_limit` gives it"),
    marked("the {how} is used (see `duplicates` and `where`)"),
    marked("check the unit, or see `valid`"),
    marked("the unit {unit:name} is taken from the title"),
    marked("a long form of {count:count|result}: each {name:name} is a column"),
    marked("every time is midnight, and is read as that instant; a day's mean has a date alone"),
    marked("a date with no time of day stands at noon"),
    marked("the times are in UTC and stay so; utc_offset turns them into local standard time"),
    marked("{count:count|value} missing (empty)"),
    marked("{count:count|value} missing (empty and {marks:list})"),
    marked("{count:count|value} text, counted as missing"),
    # A run
    marked("Withdrawal {name:name} fell short by {volume:,.0f} m3 in all, on {periods:list}."),
    marked("{place} has no {states:list}, which start at 0."),
    marked("An empty pool passes its inflow straight on, and its depth and velocity mean little."),
    marked("The pool {name:name} was empty on {time:date}."),
    marked(
        "The cells are too long for the dispersion in {reaches:list}, where U dx / E is above {limit:g}: a sharp "
        "front or a short pulse will spread more than it should."
    ),
    marked(
        "Water is long in each cell against the fastest rate in {reaches:list}, so a steep profile will be flattened."
    ),
    marked("{reach} ({travel:duration} a cell, {key} {rate:.3g} /d)"),
    marked("cell_length = {length:g} would do, in reaches that don't set `cells`."),
    marked("The river did not settle to a steady state at the start (it still changed by {change:.1%})."),
    marked("No water flows in part or all of {reaches:list} at the start, so the state there is a guess."),
    marked("Give [initial] to choose the starting state."),
    # Aeration and design
    marked(
        "Air barely reaches the target in {scenarios:list}: at worst, equipment delivers only that share of its "
        "rating, and slightly warmer water would need far more of it."
    ),
    marked("The changes in {scenarios:names} have no `cost`, so the recommendation cannot weigh them."),
    marked("The recommendation cannot weigh {scenarios:names} without [costs] and a `cost` in each [[scenario]]."),
    marked("Some sites share a cell, and only the first in each is used. A finer grid would tell them apart."),
    marked(
        "In the {percent:.3g}% of the time that may be below the target, DO falls as low as {lowest:.1f} mg/L, and "
        "the schedule saves by using that time."
    ),
    marked("Raise design.compliance if that would harm the river."),
    marked(
        "Every cell of {reaches:list} must have DO of {target:g} mg/L or more for {percent:g}% of {period}. The time "
        "is counted at every solver step."
    ),
    marked("The design has no spare units and no margin beyond this. For a margin, raise the target or use members."),
    marked(
        "Ratings are in clean water at 20 °C. In the river, alpha is {alpha:g} and beta is {beta:g}. An aerator's "
        "oxygen mixes over the whole of its cell, and its probe reads that cell."
    ),
    marked("Units may stand in any protected cell, or a little upstream."),
    marked("Every layout of up to {units:g} units was tried or ruled out, in {runs:count|run}."),
    marked(
        "In {reach:name}, from {start:,.0f} to {end:,.0f} m{river}, the DO kept for {percent:g}% of the time is "
        "{best:.2f} mg/L at best."
    ),
    marked(
        "The demand is too great: water leaves the nearest site, {distance:,.0f} m upstream, at {do:.1f} mg/L, and "
        "has used that up on the way. Add a site here, or cut the load."
    ),
    marked("Units at this very place cannot keep up, as where the river runs dry. Cut the load, or lower the target."),
    # Calibration and sensitivity
    marked(
        "{keys:list} cannot be told apart: a change of one is made up for by the rest. Fix one from other evidence, "
        "and fit again."
    ),
    marked("{key} is poorly determined: the data allow values far from the fitted one."),
    marked("{key} sits on its lower bound, {value:g}."),
    marked("{key} sits on its upper bound, {value:g}."),
    marked("The bound may be too tight, or the key may be making up for something that the case lacks."),
    marked("There are too few observations to tell how large their errors are, so the intervals are the bounds."),
    marked("The search stopped before it had settled. Calibrate the fitted case again to go on."),
    marked("{count:g} of the trial runs could not be made, and were passed over."),
    marked("No observation lies within the run from {start} on, so the fit has not been validated."),
    marked('{key} varies in time, and a constant took its place. To keep its pattern, vary "{key}.scale".'),
    marked("{key} is not a single number in the case, so its +10% index is taken at {value:g}, within its bounds."),
    marked("{key} is {value:g} in the case, outside its bounds, and has its +10% index there."),
    marked("With {samples:g} samples, Sobol's indices may be off by as much as {error:.2f}. Take more."),
    marked("{count:g} of the {runs:g} runs had a warning of their own."),
    marked("The first"),
    # Capacity
    marked("No outfall has a load yet: those with water get one concentration, and the others one load."),
    marked('Under mean light there is no night, when DO is lowest; condition = "dynamic" includes it.'),
    marked("The aerator {name:name} runs part of the time, so a steady river leaves it out."),
    marked(
        "The sluice {name:name} would empty its pool, so in the steady river it passes the {flow:.3g} m3/s that "
        'arrive, and the pool stays full. condition = "dynamic" lets it drain.'
    ),
    marked("{river} keeps its mean flow; flow = {{ main = ..., ... }} gives each river its own."),
    marked("No limit lies downstream of {names:list}: the present load is kept, and is not a capacity."),
    marked("No load from {names:list} would break a limit: the present one is kept, and is not a capacity."),
    marked(
        "{river} arrives already over the limit of {limit:g} mg/L ({place:control}): its headwater has {value} mg/L."
    ),
    marked(
        "{river} arrives already below the limit of {limit:g} mg/L ({place:control}): its headwater has {value} mg/L."
    ),
    marked("The river"),
    marked("a mean of {value:.4g}"),
    marked("already over the limit of {limit:g} mg/L with {loads} ({value:.4g} mg/L), so {result}."),
    marked("already below the limit of {limit:g} mg/L with {loads} ({value:.4g} mg/L), so {result}."),
    marked("no outfall load"),
    marked("the least loads that `fixed` and `bounds` leave"),
    marked("the outfalls above it have no room"),
    marked("no cut can help, as no outfall lies above"),
    marked("It is worst on {time:date}."),
    marked("That is the [initial] state, which a later capacity.start leaves out."),
    marked("If short spells may pass, set capacity.compliance."),
    marked("The design flow of {river} rests on {years:g} years; {usual:g} or more are usual."),
    marked("The design flow of {river} leaves out these years, for their gaps: {years:list}."),
    # Ensembles
    marked("In {count:g} of {runs:g} members (the figures are from one)"),
    marked("other warnings, such as"),
    marked("{file} has {rows:count|member}, fewer than the {runs:g} runs asked for."),
    marked(
        "With {runs:count|member}, fewer than two lie beyond the outer percentiles, so the bands are rough and "
        "probably too narrow. Make at least {needed:g} runs."
    ),
)
