"""Bytes become text."""

import codecs
import re

from wasp1d.errors import InputError
from wasp1d.wording import tr

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_SAMPLE = 200_000
# Accented and Greek letters, signs such as ° and ℃, and Chinese.
_USUAL = re.compile("[\xa0-\u017f\u0391-\u03c9\u2010-\u2265\u3000-\u3011\u4e00-\u9fff\uff01-\uff5e]")


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text in UTF-8, UTF-16, GBK or Windows-1252, without its byte-order mark. Line ends are left as they are."""
    encoding = encoding or detect_encoding(data)
    try:
        if codecs.lookup(encoding).name in ("punycode", "idna", "unicode-escape", "raw-unicode-escape", "utf-7"):
            raise LookupError
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            tr(
                "line {line} is not {encoding} text; retype it, or save the whole file as UTF-8",
                line=line,
                encoding=encoding,
            )
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            tr('encoding {encoding!r} is not known; expected a name such as "utf-8" or "gbk"', encoding=encoding)
        ) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(tr("this is not a text file; save it as UTF-8 text"))
    return text


def detect_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000].rstrip(b"\0")
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _decodes(data, "utf-8"):
        return "utf-8"
    is_gbk = _decodes(data, "gb18030") and _looks_chinese(data)
    if _is_damaged_utf8(data, is_gbk):
        return "utf-8"  # so that the message names the damaged line
    return "gb18030" if is_gbk else "cp1252" if _decodes(data, "cp1252") else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _sample(data: bytes) -> bytes:
    """From just before the first byte that is not ASCII."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 1, 0) if first else 0
    return data[start : start + _SAMPLE]


def _is_damaged_utf8(data: bytes, is_gbk: bool) -> bool:
    """Whether part of it is UTF-8, which any other encoding would garble. GBK holds a little UTF-8 by chance."""
    if is_gbk and _decodes(data, "gb2312"):
        return False
    text = _sample(data).decode("utf-8", "replace")
    if len(_USUAL.findall(text)) >= text.count("\ufffd"):
        return True
    intact = [line for line in text.split("\n") if "\ufffd" not in line]
    return any(re.search("[\u4e00-\u9fff]{2}", line) if is_gbk else _USUAL.search(line) for line in intact)


def _looks_chinese(data: bytes) -> bool:
    """Western text is often valid GBK too (°C reads as 癈), but then as rare characters, or one within a word."""
    text = _sample(data).decode("gb18030", "ignore")
    foreign = re.findall(r"[^\x00-\x7f]", text)
    within_words = re.findall(r"(?<=[A-Za-z])[^\x00-\x7f](?=[a-z])", text)
    common = len("".join(foreign).encode("gb2312", "ignore")) // 2
    return common - len(within_words) >= len(foreign) / 2
