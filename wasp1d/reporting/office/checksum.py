"""A document, workbook or figure carries its own checksum, by which wasp1d knows one that nobody has edited."""

import hashlib
import io
import re
import zipfile
import zlib
from pathlib import Path

_WORDS = b"wasp1d checksum "
BLANK = f"{_WORDS.decode()}{'0' * 16}"  # among a document's or a workbook's properties, until it is filled in
_PROPERTIES = "docProps/core.xml"
_CHECKSUM = re.compile(_WORDS + rb"[0-9a-f]{16}")
_PNG_END = 12  # bytes, of the chunk that closes a PNG file
_PNG_CHUNK = re.compile(rb"(?s).{4}tEXtComment\0" + _CHECKSUM.pattern + rb".{4}")


def signed_archive(archive: bytes) -> bytes:
    """A .docx or .xlsx file, with BLANK filled in."""
    parts = _parts(archive)
    parts[_PROPERTIES] = _CHECKSUM.sub(_checksum(b"".join(parts.values())), parts[_PROPERTIES])
    signed = io.BytesIO()
    with zipfile.ZipFile(signed, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return signed.getvalue()


def signed_svg(svg: str) -> bytes:
    blank = f"{svg}<!-- {BLANK} -->\n".encode(errors="replace")
    return _CHECKSUM.sub(_checksum(blank), blank)


def signed_png(png: bytes) -> bytes:
    text = b"Comment\0" + _checksum(png)
    chunk = len(text).to_bytes(4) + b"tEXt" + text + zlib.crc32(b"tEXt" + text).to_bytes(4)
    return png[:-_PNG_END] + chunk + png[-_PNG_END:]


def is_unedited(path: Path) -> bool:
    content = path.read_bytes()
    if content.startswith(b"PK"):
        try:
            content = b"".join(_parts(content).values())
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):  # damaged, or locked by a password
            return False
    if not (found := _CHECKSUM.search(content)):
        return False
    return found[0] == _checksum(_PNG_CHUNK.sub(b"", content) if content.startswith(b"\x89PNG") else content)


def _checksum(content: bytes) -> bytes:
    """Whatever the line ends, which Git changes on Windows."""
    content = _CHECKSUM.sub(b"", content).replace(b"\r\n", b"\n")
    return _WORDS + hashlib.sha256(content).hexdigest()[:16].encode()


def _parts(archive: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(archive)) as file:
        return {name: file.read(name) for name in file.namelist()}
