"""How near the solver's own steps come to a run at a hundredth of the tolerance, on many random rivers."""

from functools import partial

import numpy as np

from benchmarks.measuring import TARGET_COLUMNS, at_most, table
from tests.restless import KINDS, against_a_tight_run
from wasp1d.studies.running.executor import Executor

RIVERS = 200


def compare() -> None:
    rows = []
    for kind in KINDS:
        with Executor() as runner:
            errors, states = zip(*runner.map(partial(against_a_tight_run, kind=kind), range(RIVERS)), strict=True)
        worst = int(np.argmax(errors))
        rows.append((kind, float(np.median(errors)), f"{states[worst]}, seed {worst}", *at_most(errors[worst], 1)))
    table((f"{RIVERS} rivers", "median error, in allowances", "the worst", *TARGET_COLUMNS), rows)
