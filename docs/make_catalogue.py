"""Brings the Chinese catalogue up to date with the source, and lists the sentences that have no translation.

    python docs/make_catalogue.py          drop stale entries, add new ones, and print each untranslated one with a tag
    python docs/make_catalogue.py FILE     first take translations from FILE, or with - from standard input

A line of FILE is `TAG 中文` or `English => 中文`, with \\n for a line break. It may replace a translation.
"""

import ast
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from string import Formatter

from babel.messages.pofile import escape

from wasp1d import cli
from wasp1d.cli.help import sentences
from wasp1d.kinetics import Diagnostic, Parameter, State
from wasp1d.language import CATALOGUES, Entry, catalogue

PACKAGE = CATALOGUES.parent
MARKERS = ("tr", "marked", "later")
HEADER = """\
# Chinese for wasp1d, in the terms of GB 3838 and HJ 2.3. These are machine translations.
# Edit a msgstr freely. docs/make_catalogue.py adds and drops the entries.
msgid ""
msgstr ""
"Language: zh_CN\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=UTF-8\\n"
"Content-Transfer-Encoding: 8bit\\n"
"""


def literals(node: ast.expr) -> list[str]:
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.IfExp(_, one, other):
            return literals(one) + literals(other)
    return []


def entries_in(path: Path) -> Iterator[Entry]:
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".html":
        yield from ((None, text) for text in re.findall(r'\btr\("([^"]+)"', source))
    else:
        if path.parent.name == "messages" and "\nSENTENCES" in source:
            sentences = import_module(f"wasp1d.messages.{path.stem}").SENTENCES
            yield from ((f"{path.stem}.{name}", text) for name, text in sentences.items() if has_words(text))
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.Call(ast.Name(name), [sentence, *rest]) if name in MARKERS:
                    context = literals(rest[0])[0] if rest and literals(rest[0]) else None
                    yield from ((context, text) for text in literals(sentence))
                case ast.Call(ast.Name("Process"), [name, *_]):
                    yield from ((None, text) for text in literals(name))
        if path.parent.name == "kinetics" or path.parent.parent.name == "kinetics":
            module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
            yield from ((None, text) for text in meanings(vars(import_module(module)).values()) if text)


def meanings(values: Iterable[object]) -> Iterator[str]:
    """Of the states, parameters and outputs that a model declares, which reports show."""
    for value in values:
        if isinstance(value, State | Parameter | Diagnostic):
            yield value.meaning
        elif isinstance(value, tuple):
            yield from meanings(value)


def has_words(sentence: str) -> bool:
    """Whether there is anything in it but values."""
    return any(text or "|" in (form or "") for text, _, form, _ in Formatter().parse(sentence))


def wanted() -> dict[Entry, str]:
    """Every entry that the source needs, with the part of the package whose file holds it."""
    found: dict[Entry, str] = {}
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.html")]):
        folders = path.relative_to(PACKAGE).parts[:-1] or ("common",)
        for entry in entries_in(path):
            found.setdefault(entry, "-".join(folders[: 2 if folders[0] == "reporting" else 1]))
    for sentence in sentences(cli._app()):
        found.setdefault((None, sentence), "cli-help")
    return found


def tag(entry: Entry) -> str:
    return f"{zlib.crc32(repr(entry).encode()):08x}"[:6]


def read_translations(lines: list[str], entries: list[Entry]) -> dict[Entry, str]:
    given = {}
    by_name: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_name[tag(entry)].append(entry)
        by_name[entry[1]].append(entry)
    by_name |= {entry[1]: [entry] for entry in entries if entry[0] is None}  # one with a context then needs its tag
    for line in filter(str.strip, lines):
        name, _, chinese = line.replace("\\n", "\n").partition(" => " if " => " in line else " ")
        if len(by_name[name]) == 1:
            given[by_name[name][0]] = chinese
        else:
            print(f"{len(by_name[name])} entries match, so this is left out: {line}", file=sys.stderr)
    return given


def write(parts: dict[Entry, str], translations: dict[Entry, str]) -> None:
    """Sorted, with no line numbers and no wrapping, so that Git can merge additions."""
    texts: dict[str, str] = defaultdict(lambda: HEADER)
    for entry in sorted(parts, key=lambda entry: (entry[0] or "", entry[1])):
        context = f"msgctxt {escape(entry[0])}\n" if entry[0] else ""
        texts[parts[entry]] += f"\n{context}msgid {escape(entry[1])}\nmsgstr {escape(translations.get(entry, ''))}\n"
    for path in (CATALOGUES / "zh").glob("*.po"):
        path.unlink()
    for part, text in texts.items():
        (CATALOGUES / "zh" / f"{part}.po").write_text(text, encoding="utf-8", newline="\n")


def main(files: list[str]) -> None:
    parts, translations = wanted(), dict(catalogue("zh"))
    for name in files:
        text = sys.stdin.read() if name == "-" else Path(name).read_text(encoding="utf-8")
        translations |= read_translations(text.splitlines(), list(parts))
    write(parts, translations)
    for entry in parts:
        if not translations.get(entry):
            print(tag(entry), entry[1].replace("\n", "\\n"), *([f"  [{entry[0]}]"] if entry[0] else []))


if __name__ == "__main__":
    main(sys.argv[1:])
