"""A report names the user's files, but never the folders of the user's machine."""

import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from wasp1d.case.source.document import file_name, paths_in


def without_folders(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    """Those of a result's attributes that hold a path, with the file's name in its place."""
    hashes = json.loads(attrs.get("input_sha256", "{}"))
    try:
        paths = [*paths_in(tomllib.loads(attrs.get("case", ""))), *hashes]
    except tomllib.TOMLDecodeError:
        paths = list(hashes)
    # As a message has it on either system, and as TOML and JSON escape that.
    forms = {form for path in paths for form in (path, path.replace("\\", "/"), path.replace("/", "\\"))}
    names = {form: file_name(form) for form in forms if form != file_name(form)}
    names |= {_escaped(form): _escaped(name) for form, name in names.items()}
    if not names:
        return {}
    pattern = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))))
    texts = {key: text for key, text in attrs.items() if isinstance(text, str)}
    changed = {key: pattern.sub(lambda found: names[found[0]], text) for key, text in texts.items()}
    return changed | {"input_sha256": json.dumps(_by_name(hashes))}


def _by_name(hashes: Mapping[str, str]) -> dict[str, str]:
    """Different files of one name are numbered."""
    digests: dict[str, list[str]] = {}
    for path, digest in hashes.items():
        digests.setdefault(file_name(path), []).append(digest)
    return {
        f"{name} ({number})" if len(set(own)) > 1 else name: digest
        for name, own in digests.items()
        for number, digest in enumerate(dict.fromkeys(own), 1)
    }


def _escaped(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)[1:-1]
