"""The five keywords that every study takes."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypedDict, TypeVar, cast

from wasp1d.case import load
from wasp1d.files import PathLike
from wasp1d.language import speaking
from wasp1d.studies.as_given import verdict_as_given

Progress = Callable[[float, float], None]
Study = TypeVar("Study", bound=Callable[..., Any])


class RunOptions(TypedDict, total=False):
    workers: int | None  # the most runs at once; every core if left out
    scheduler: str | None  # the address of a Dask scheduler
    client: Any  # a Dask client, which is left open
    progress: Progress | None  # called as progress(done, total)
    checkpoint: PathLike | None  # a folder that keeps finished runs, so that a stopped study resumes


def study(function: Study) -> Study:
    """Give a study's result a verdict on the target class, if it has none.

    Its `**running: Unpack[RunOptions]` is spelled out in its signature, for `help` and for editors.
    """

    @wraps(function)
    def judged(case: Any, *arguments: Any, **options: Any) -> Any:
        case = load(case)
        with speaking(case.language):
            dataset = function(case, *arguments, **options)
            if "target_verdict" not in dataset.attrs:
                dataset.attrs |= verdict_as_given(case)
        return dataset

    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in RunOptions.__annotations__.items()
    ]
    judged.__signature__ = signature.replace(parameters=[*own, *keywords])  # type: ignore[attr-defined]
    return cast(Study, judged)
