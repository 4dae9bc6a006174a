"""Tells a file's format from its first bytes."""

import re
from pathlib import PurePosixPath

from trajviz.errors import InputError
from trajviz.io.formats import FORMATS, TEXT
from trajviz.plural import either

_HEAD = 1 << 16
_BINARY = {
    "gzip": rb"\x1f\x8b",
    "zip": rb"PK(\x03\x04|\x05\x06|\x07\x08)",
    **{name: format.magic for name, format in FORMATS.items() if format.magic},
}
_EXPORT = "Export the track as GPX, GeoJSON or CSV."
_UNPACK = "Unpack it first, or use zip or gzip."
_OTHER_KINDS = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP": f"an image. {_EXPORT}",
    rb"\0\0..ftyp|RIFF.{4}(AVI|WAVE)|ID3[\2-\4]|OggS\0": f"a photo, video or sound file. {_EXPORT}",
    rb"%PDF": f"a PDF document. {_EXPORT}",
    rb"\xd0\xcf\x11\xe0": "an old Office file (.xls), or one with a password. Save it as xlsx.",
    rb"ARROW1\0": "an Arrow or Feather file. Save it as Parquet.",
    rb"\x7fELF|MZ[\x90\0]": "a program, not a track file.",
    rb"7z\xbc\xaf": f"a 7z archive. {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive. {_UNPACK}",
    rb".{257}ustar[\0 ][0 ]": f"a tar archive. {_UNPACK}",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": f"packed with bzip2, xz or Zstandard. {_UNPACK}",
}
_XML_ROOTS = {root: name for name, format in FORMATS.items() for root in format.roots}
_ROOT = re.compile(
    rb"(?:\s|<\?.*?\?>|<!--.*?-->|<!(?!--)[^>\[]*[>\[]|\]\s*>)*+<(?:[\w.-]+:)?([\w.-]+)[\s/>]", re.S
)
_TABLE_ENDINGS = (".csv", ".tsv")
# Endings that promise a format which its content always shows.
_PROMISED = {
    ending: format
    for format in FORMATS.values()
    for ending in format.endings
    if format.magic or format.roots or format.opening or format.member
}


def format_of(data: bytes, name: str) -> str:
    """A key of `FORMATS`, or "gzip" or "zip". Whatever else is text is taken for a table."""
    for found, signature in _BINARY.items():
        if re.match(signature, data, re.S):
            return found
    for signature, kind in _OTHER_KINDS.items():
        if re.match(signature, data, re.S):
            raise InputError(f"It is {kind}")
    # Without its zeros and its byte-order mark, UTF-16 shows the same marks as UTF-8.
    head = data[:_HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").lstrip()
    if not head and not data.strip(b"\0\xef\xbb\xbf\xff\xfe \t\r\n"):
        raise InputError("The file is empty.")
    if head.startswith((b"<?", b"<!")) or (head.startswith(b"<") and _is_tag(head)):
        return _xml_format(head, PurePosixPath(name).suffix.lower())
    if name.lower().removesuffix(".gz").endswith(".polyline") and re.match(rb"[?-~\s]+$", head):
        return "polyline"  # One near (0, 0) looks like any word.
    # A polyline may begin with a brace, and a property of JSON may quote another format.
    for format in sorted(FORMATS.values(), key=lambda format: format.name != "polyline"):
        if format.opening and re.match(format.opening, head):
            return format.name
    return TEXT


def zipped_format(members: set[str]) -> str | None:
    """The format of a zip file that one reader takes whole, such as a workbook."""
    return next((f.name for f in FORMATS.values() if f.reader and f.member in members), None)


def promised_by(name: str) -> str | None:
    """The format that a name's ending stands for, unless that is a text table."""
    format = _PROMISED.get(PurePosixPath(name).suffix.lower())
    return format.label if format else None


def _is_tag(head: bytes) -> bool:
    """False for a table's header such as `<lat>,<lon>`."""
    return not re.match(rb"<[\w ]+>[,;\t]", head)


def _xml_format(head: bytes, ending: str) -> str:
    root = match[1].decode() if (match := _ROOT.match(head)) else ""
    if root.lower() in _XML_ROOTS:
        return _XML_ROOTS[root.lower()]
    if root.lower() in ("html", "head", "body", "table") or head[:14].lower() == b"<!doctype html":
        raise InputError("It is a web page (HTML). Download the track file itself, not its page.")
    if ending in _TABLE_ENDINGS and not head.startswith(b"<?xml"):
        return TEXT  # Its first cell merely looks like markup.
    if root:
        known = either(format.label for format in FORMATS.values() if format.roots)
        raise InputError(f"It is XML, but not {known}: its root element is {root[:40]!r}.")
    if ending in _PROMISED and _PROMISED[ending].roots:
        return _PROMISED[ending].name
    raise InputError("It is XML that is cut off before its first element. Copy it again.")
