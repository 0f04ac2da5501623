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


# Calls whose words a user reads, however few they are. So it is with nearly all words in a report's own code.
SHOWN = re.compile(r"InputError|WriteError|(.*\.)?(problem|error|say|note|prose|print_table|progress_bar|info|warning)")
REPORTS = re.compile(r"wasp1d\.reporting\.(?!office|common\.rendering)")
# Words for the catalogue, a programmer, a result's metadata, the reference page or --help, and those that are none.
NOT_SHOWN = re.compile(
    r"tr|marked|later|(?!Input|Write)\w+Error|Output|State|Parameter|Diagnostic|theta|_?key|field|flag|typer\.\w+"
    r"|re\.\w+|\w*(Spec|Var)|.*\.(split|derived|startswith|removeprefix|removesuffix)"
)
FEW_WORDS = re.compile(
    r"(?<![\w.=/-])[A-Za-z]{2,}[,;:]? (?:[a-z]+ )?[a-z]{2,}(?![\w=(-])|^[A-Z][a-z]{2,}\b(?![ .-]?[A-Z\d])"
)
SENTENCE = re.compile(r"(?=.*\b(the|is|are|has|not|an|of)\b)[a-z]+( [a-z]+[,;]?){4}")
ENGLISH = (
    "language: found",  # which language to say these two in is what they ask
    "(English) or zh",
    "This figure is SVG",  # drawn where the machine has no Chinese font
    "# values drawn from",  # a comment in a case file
    "share of the members in which",  # the long_name of variables
    "on the datum of the bed",
    "offset points",  # Matplotlib's
    "outside upper left",
    "no limit downstream",  # a status, as it is stored
    "no limit reached",
)


def bypassing(node, pattern):
    """The literals under a node that hold English which would be shown as it is."""
    match node:
        case ast.Expr(ast.Constant()) | ast.Compare() | ast.Assert() | ast.MatchValue() | ast.Subscript(ast.Name()):
            return
        case ast.Dict(_, values):  # its keys are codes
            node = ast.Tuple(values)
        case ast.Call(function) if NOT_SHOWN.fullmatch(ast.unparse(function)):
            return
        case ast.Call(function) if SHOWN.fullmatch(ast.unparse(function)):
            pattern = FEW_WORDS
        case ast.Constant(str(text)) if pattern.search(text):
            yield node.lineno, text
    types = [getattr(node, name, None) for name in ("annotation", "returns")]
    for child in ast.iter_child_nodes(node):
        yield from bypassing(child, pattern) if child not in types else ()


def test_a_sentence_that_goes_round_the_catalogue_is_found():
    source = """
raise InputError(f"{key} is missing")
raise InputError(tr("is missing") + name)
raise RuntimeError("a bug of ours")
terminal.say("Done")
kind = "no load"
advice = "give the flow in the case"
"""
    assert list(bypassing(ast.parse(source), SENTENCE)) == [
        (2, " is missing"),
        (5, "Done"),
        (7, "give the flow in the case"),
    ]


def test_no_sentence_for_users_goes_round_the_catalogue():
    """Outside the reports, a sentence that the catalogue has is data, which is translated where it is shown."""
    found = [
        f"{module}:{line}: {text}"
        for module, path in MODULES.items()
        if not module.startswith("wasp1d.messages.")
        for line, text in bypassing(
            ast.parse(path.read_text("utf-8")), FEW_WORDS if REPORTS.match(module) else SENTENCE
        )
        if not any(words in text for words in ENGLISH) and (REPORTS.match(module) or (None, text) not in WANTED)
    ]
    assert found == []
