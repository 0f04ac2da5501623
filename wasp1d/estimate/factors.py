"""`fit factors`: which measured factors go with a rate, by correlation and by partial least squares."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from wasp1d.estimate.experiment import Experiment
from wasp1d.estimate.regression import fit_line
from wasp1d.estimate.result import Fit
from wasp1d.messages import Message
from wasp1d.tables.columns.vocabulary import is_label
from wasp1d.wording import marked, tr

_MAX_COMPONENTS = 3
_MAX_FOLDS = 20


def factors(
    source: Experiment,
    *,
    response: str | None = None,
    factor: str | Sequence[str] | None = None,
    components: int | None = None,
) -> Fit:
    """Correlate each factor with the response, and rank them by their importance in projection (VIP)."""
    response = source.require(marked("rate"), "--response", response)
    named = [source.named(name) for name in ([factor] if isinstance(factor, str) else factor or ())]
    names = named or [name for name in source.columns if source.is_numeric(name) and not is_label(name)]
    data = pd.DataFrame({name: source.numbers(name) for name in (response, *names)}).dropna(subset=response)
    if len(data) < 3 or data[response].nunique() < 2:
        raise source.error(tr('"{response}" needs at least 3 values, not all the same', response=response))

    rows = []
    for name in list(data)[1:]:
        pair = data[[name, response]].dropna()
        if len(pair) < 3 or pair.nunique().min() < 2:
            source.notes.warn("estimate.factor_left_out", name=name)
            continue
        line = fit_line(pair[name], pair[response])
        rows.append((name, line.r, line.p, len(pair), line.slope, line.intercept))
    if not rows:
        raise source.error(tr('it has no column of numbers to compare with "{response}"', response=response))
    table = pd.DataFrame(rows, columns=["factor", "r", "p", "n", "slope", "intercept"])
    data = data[[response, *table["factor"]]]

    details = {}
    if projection := _projection(source, data, components):
        scores, details["pls"] = projection
        table.insert(1, "vip", scores)
    rank = table["vip"] if projection else table["r"].abs()
    table = table.loc[rank.sort_values(ascending=False, kind="stable").index].reset_index(drop=True)
    top = table.iloc[0]
    chance = "< 0.001" if top["p"] < 0.001 else f"= {top['p']:.2g}"
    finding = Message("estimate.top_factor", response=response, p=chance, **top[["factor", "r", "n"]])
    return Fit.of("factors", [finding], table, data, details)


def _projection(
    source: Experiment, data: pd.DataFrame, components: int | None
) -> tuple[np.ndarray, pd.DataFrame] | None:
    """The VIP of each factor, and how well the projection explains (R2) and predicts (Q2) the response."""
    try:
        from sklearn.cross_decomposition import PLSRegression
        from sklearn.model_selection import KFold, cross_val_predict
    except ImportError:
        source.notes.warn("estimate.no_sklearn")
        return None
    complete = data.dropna()
    if len(complete) < 3 or complete.nunique().min() < 2:
        source.notes.warn("estimate.few_rows")
        return None
    if len(complete) < len(data):
        source.notes.add("estimate.complete_rows", count=len(complete), total=len(data))
    x, y = complete.iloc[:, 1:].to_numpy(), complete.iloc[:, 0].to_numpy()
    folds = KFold(min(len(y), _MAX_FOLDS))
    most = int(min(np.linalg.matrix_rank((x - x.mean(0)) / x.std(0)), len(y) - 1 - np.ceil(len(y) / folds.n_splits)))
    if components is not None and not 1 <= components <= most:
        raise source.error(
            tr(
                "--components is {components}, and these rows and factors allow 1 to {most}",
                components=components,
                most=most,
            )
        )

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?i)y residual is constant")
        q2 = {
            count: 1 - np.mean((y - cross_val_predict(PLSRegression(count), x, y, cv=folds).ravel()) ** 2) / y.var()
            for count in ([components] if components else range(1, min(most, _MAX_COMPONENTS) + 1))
        }
        best = max(q2, key=lambda count: q2[count])
        model = PLSRegression(best).fit(x, y)
    explained = (model.x_scores_**2).sum(axis=0) * model.y_loadings_.ravel() ** 2
    scores = np.sqrt(x.shape[1] * (model.x_weights_**2 @ explained) / explained.sum())
    if q2[best] <= 0:
        source.notes.warn("estimate.weak_ranking")
    return scores, pd.DataFrame({"components": [best], "r2": model.score(x, y), "q2": q2[best], "n": len(y)})
