"""The verdict on the target class, which every report and summary gives at its top."""

from collections.abc import Mapping
from typing import Any

from wasp1d.messages import read_messages
from wasp1d.reporting.common.blocks import Answer


def target_answer(attrs: Mapping[Any, Any]) -> Answer | None:
    """What `assessment.verdict.verdict_attributes` stored. None where the case has no target class."""
    if "target_verdict" not in attrs:
        return None
    text, *details = read_messages(attrs, "target_verdict")
    return Answer(text, details, good=bool(attrs["target_met"]))
