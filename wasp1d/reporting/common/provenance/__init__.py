"""The end of every result's page: how it was made, the inputs that it used, and its case."""

import json
from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any

from wasp1d.messages import Message, read_messages
from wasp1d.reporting.common.blocks import Appendix, Block, Bullets, Preformatted, Provenance, Section, Warnings
from wasp1d.reporting.common.provenance.inputs import input_tables
from wasp1d.wording import listed, tr


def warnings_of(attrs: Mapping[str, Any]) -> Warnings:
    """Without plain conversions of units, which `origins` lists among what was done to the inputs."""
    return Warnings([each for each in read_messages(attrs) if not is_conversion(each)])


def origins(
    attrs: Mapping[str, Any], facts: Mapping[str, object], case: str = "", designed: Collection[str] = ()
) -> list[Block]:
    """From a result's global attributes. `facts` are the study's own, and `case` is another title over its case."""
    digests = json.loads(attrs["input_sha256"])
    hashes = {tr("SHA-256 of {file}", file=name): digest for name, digest in digests.items()}
    known = {name: f"{value:,}" if isinstance(value, Integral) else value for name, value in facts.items()}
    known = {name: value for name, value in known.items() if value is not None}
    notes = _merged([*read_messages(attrs, "notes"), *filter(is_conversion, read_messages(attrs))])
    done = Section(tr("What was done to the inputs"), [Bullets(notes)]) if notes else None
    return [
        Provenance({tr("Program"): attrs["source"], tr("Model"): attrs["model"], **known, **hashes}),
        Appendix(tr("The inputs that were used"), [*input_tables(attrs, designed), done]),
        Appendix(case or tr("The case as given"), [Preformatted(attrs["case"])]),
    ]


def is_conversion(message: Message) -> bool:
    inner = message.values.get("note")
    return is_conversion(inner) if isinstance(inner, Message) else message.code == "tables.converted"


def _merged(notes: list[Message]) -> list[Message]:
    """What was done to several keys alike is said once."""
    keys: dict[Message, list[str]] = {}
    for each in notes:
        is_keyed = each.code == "case.at_key" and isinstance(each.values["note"], Message)
        keys.setdefault(each.values["note"] if is_keyed else each, []).extend([each.values["key"]] if is_keyed else [])
    return [Message("case.at_key", key=listed(own), note=note) if own else note for note, own in keys.items()]
