"""Each message in the source has a sentence, each sentence is used, and a stored message reads back as it was."""

import ast
import json
import re
from importlib import import_module
from string import Formatter

import numpy as np
import pytest
import xarray as xr
from source import MODULES, syntax

from wasp1d import messages
from wasp1d.messages import Message, as_attributes, read_messages, verbatim
from wasp1d.wording import FORMATS

TOPICS = [name.rpartition(".")[2] for name in MODULES if name.startswith("wasp1d.messages.")]
SENTENCES = {
    f"{topic}.{name}": sentence
    for topic in TOPICS
    for name, sentence in import_module(f"wasp1d.messages.{topic}").SENTENCES.items()
}
SOURCE = {name: syntax(path) for name, path in MODULES.items() if not name.startswith("wasp1d.messages")}
CODE = re.compile(r"[a-z_]+\.[^ ]+")
ANY = r"\w+"


def fields(sentence):
    """The name and the format of each value in a sentence."""
    for _, name, form, _ in Formatter().parse(sentence):
        if name is not None:
            yield re.split(r"[.\[]", name)[0], form
            yield from fields(form)


def codes(node):
    """The codes that an expression may give, as patterns: an f-string may give several."""
    match node:
        case ast.Constant(str(text)) if CODE.fullmatch(text):
            return [re.escape(text)]
        case ast.JoinedStr([ast.Constant(text), *_] as parts) if CODE.fullmatch(f"{text}x"):
            return ["".join(re.escape(part.value) if isinstance(part, ast.Constant) else ANY for part in parts)]
        case ast.IfExp(_, one, other):
            return codes(one) + codes(other)
    return []


def calls():
    """Each place that makes a message from a written code: `Message(code, ...)`, `notes.add` and `notes.warn`."""
    for module, nodes in SOURCE.items():
        for node in nodes:
            match node:
                case ast.Call(ast.Name("Message") | ast.Attribute(_, "add" | "warn"), [code], keywords):
                    for pattern in codes(code):
                        yield f"{module}:{node.lineno}", pattern, {keyword.arg for keyword in keywords}


def test_each_message_has_a_sentence_and_gives_it_its_values():
    wrong = []
    for place, pattern, given in calls():
        found = [code for code in SENTENCES if re.fullmatch(pattern, code)]
        missing = [{name for name, _ in fields(SENTENCES[code])} - given for code in found]
        if not found:
            wrong.append(f"{place}: no sentence for {pattern}")
        elif all(missing) and None not in given:  # None stands for **values
            wrong.append(f"{place}: {pattern} lacks {missing}")
    assert wrong == []
    assert any(calls())


def test_each_sentence_is_used():
    written = {pattern for nodes in SOURCE.values() for node in nodes for pattern in codes(node) if ANY not in pattern}
    used = re.compile("|".join(written | {pattern for _, pattern, _ in calls()}))
    assert [code for code in SENTENCES if not used.fullmatch(code)] == []


def test_each_sentence_has_known_formats():
    python_format = re.compile(r"[<>^]?[+ ]?z?\d*,?(\.(\d+|\{\w+\}))?[defg%]?")
    for code, sentence in SENTENCES.items():
        for name, form in fields(sentence):
            assert name.isidentifier(), code
            assert form.split("|")[0] in FORMATS or python_format.fullmatch(form), code


@pytest.fixture
def sentences(monkeypatch):
    known = {
        "verbatim": "{text}",
        "test.dry": "{reaches:names} ran dry in {runs:count|run}, from {start:date}: {causes:list}.",
        "test.cause": "{state:label} at {value:.1f}",
    }
    monkeypatch.setattr(messages, "sentence_of", known.__getitem__)
    return known


@pytest.fixture
def dry(sentences):
    causes = [Message("test.cause", state="nh4", value=np.float32(1.5)), verbatim("a {user's} words")]
    return Message("test.dry", reaches=np.array(["town", "河"]), runs=np.int64(1200), start=86400.0, causes=causes)


def test_a_message_is_put_into_words(dry):
    assert str(dry) == '"town" and "河" ran dry in 1,200 runs, from 1970-01-02: NH4-N at 1.5 and a {user\'s} words.'


def test_messages_come_back_from_a_file_and_the_attribute_stays_plain_lines(dry, tmp_path):
    said = [dry, verbatim("two\nlines"), Message("test.cause", state="do", value=float("nan"))]
    xr.Dataset(attrs=as_attributes("warnings", [*said, dry])).to_netcdf(tmp_path / "result.nc")
    attrs = xr.load_dataset(tmp_path / "result.nc").attrs
    assert attrs["warnings"].splitlines() == [str(dry), "two lines", "DO at nan"]
    assert read_messages(attrs) == said


def test_no_messages_are_an_empty_attribute():
    attrs = as_attributes("warnings", [])
    assert (attrs["warnings"], read_messages(attrs), read_messages({})) == ("", [], [])


def test_a_stored_message_takes_the_present_wording(sentences):
    attrs = as_attributes("notes", [Message("test.cause", state="do", value=2)])
    sentences["test.cause"] = "{state:label} 为 {value:.1f}"
    assert [str(message) for message in read_messages(attrs, "notes")] == ["DO 为 2.0"]


def test_lines_without_codes_are_kept_as_they_are():
    assert read_messages({"warnings": "One.\nTwo."}) == [verbatim("One."), verbatim("Two.")]


@pytest.mark.parametrize("code", ["later.topic", "run.later_name"])
def test_the_stored_line_stands_for_a_code_of_a_later_release(code):
    attrs = {"warnings": "As it was said.", "warnings_codes": json.dumps([{"code": code, "values": {}}])}
    assert read_messages(attrs) == [verbatim("As it was said.")]


def test_the_stored_line_stands_for_a_sentence_that_now_needs_other_values(sentences):
    attrs = as_attributes("warnings", [Message("test.cause", state="do", value=2)])
    sentences["test.cause"] = "{state} in {reach}"
    assert read_messages(attrs) == [verbatim("DO at 2.0")]
