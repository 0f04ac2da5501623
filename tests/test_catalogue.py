"""The Chinese catalogue is whole and sound, and no sentence for users goes round it."""

import ast
import re
import runpy
from pathlib import Path
from string import Formatter

import pytest
from source import MODULES, syntax

from wasp1d.language import catalogue
from wasp1d.wording import FORMATS

SCRIPT = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "make_catalogue.py"))
WANTED, CHINESE = SCRIPT["wanted"](), catalogue("zh")
COUNTS = ("count", "plural")


def fields(sentence):
    """Each value's name and format, without the format's arguments. Braces that hold no name are only text."""
    try:
        parsed = [(name, form) for _, name, form, _ in Formatter().parse(sentence) if name]
    except ValueError:
        return set()
    return {(name, form.split("|")[0]) for name, form in parsed if re.fullmatch(r"\w[\w.\[\]]*", name)}


def calls():
    for module, path in MODULES.items():
        for node in syntax(path):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in SCRIPT["MARKERS"]:
                yield f"{module}:{node.lineno}", node


def test_no_translation_is_missing():
    missing = [text for context, text in WANTED if (context, text) not in CHINESE]
    assert missing == [], "run docs/make_catalogue.py"


@pytest.mark.parametrize("part", sorted(set(WANTED.values())))
def test_a_translation_has_the_values_of_its_sentence(part):
    wrong = []
    for entry in (entry for entry in WANTED if WANTED[entry] == part and entry in CHINESE):
        english, chinese = fields(entry[1]), fields(CHINESE[entry])
        names, used = {name for name, _ in english}, {name for name, _ in chinese}
        needed = {name for name, form in english if form != "plural"}
        # A count may be written as a plain number, and a name without its quotes.
        free = {(name, form) for name, own in english if own in (*COUNTS, "name") for form in ("", ",", "count")}
        english_noun = re.search(r":(count|plural)\|[a-z]", CHINESE[entry])
        if not needed <= used <= names or chinese - english - free or english_noun:
            wrong.append((entry[1], CHINESE[entry]))
    assert wrong == []


def test_each_sentence_is_written_out_and_is_given_its_values():
    wrong = []
    for place, call in calls():
        given = {keyword.arg for keyword in call.keywords}
        if isinstance(call.args[0], ast.JoinedStr | ast.BinOp):
            wrong.append(f"{place}: the catalogue cannot hold a sentence that is put together")
        for sentence in SCRIPT["literals"](call.args[0]) if call.func.id != "marked" and None not in given else ():
            for name, form in fields(sentence):
                if re.split(r"[.\[]", name)[0] not in given or (
                    re.fullmatch("[a-z_]{2,}", form) and form not in FORMATS
                ):
                    wrong.append(f"{place}: {{{name}:{form}}}")
    assert wrong == []
    assert any(calls())
