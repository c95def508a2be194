"""From a path to bytes, and from bytes to text, however the file was saved."""

import codecs
import io
import os
import re
import sys
from typing import BinaryIO

from ...symbolic.errors import InputError
from .options import Notify

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def source_name(path: str | os.PathLike[str]) -> str:
    """What messages call the file."""
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """The contents of a file, or of standard input for `-`, refused if over `limit` bytes."""
    name = source_name(path)
    too_large = InputError(f"{name}: the file is larger than the limit of {limit / 2**20:g} MiB")
    try:
        if path == "-":
            data = _read_past(sys.stdin.buffer, limit) if sys.stdin else b""
        elif os.path.getsize(path) > limit:
            raise too_large
        else:
            with open(path, "rb") as stream:
                data = _read_past(stream, limit)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    if len(data) > limit:
        raise too_large
    return data


def _read_past(stream: BinaryIO, limit: int) -> bytes:
    """To the end, or just past `limit`. In pieces, because read(n) sets n bytes aside at once."""
    data = io.BytesIO()
    while data.tell() <= limit and (piece := stream.read(2**20)):
        data.write(piece)
    return data.getvalue()


def decode(
    data: bytes, name: str, encoding: str | None = None, notify: Notify | None = None
) -> str:
    r"""The text of the file `name`, with no byte-order mark and with "\n" for every line end.

    Unless `encoding` says otherwise, it is UTF-8, UTF-16 or UTF-32, or failing these Windows-1252.
    Numbers are the same in every code page; where words matter, `notify` hears of that guess.
    A file that is UTF-8 but for a few bytes is refused, since neither reading would be right.

    >>> decode("1;2\r\n".encode("utf-16"), "M.csv")
    '1;2\n'
    """
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        if chosen or _is_mostly_utf8(data):
            raise InputError(f"{name}: {_undecodable(data, chosen or 'utf-8', error)}") from None
        text = data.decode("cp1252", errors="replace")
        if notify:
            notify(
                f"{name}: this is not UTF-8, so it is read as Windows-1252; if its words are "
                "garbled, name its encoding with --encoding, such as cp1251, gbk or cp949"
            )
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise InputError(f"{name}: line {line} has a zero byte; this is a binary file, not text")
    # DOS programs end a file with Ctrl-Z.
    return _with_plain_line_ends(text.removesuffix("\x1a"))


def read_text(path: str | os.PathLike[str], limit: int, encoding: str | None = None) -> str:
    """The decoded text of a file of at most `limit` bytes, or of standard input for `-`."""
    return decode(read_bytes(path, limit), source_name(path), encoding)


def _is_mostly_utf8(data: bytes) -> bool:
    """In a code page, letters seldom stand so that they make a character of UTF-8."""
    if re.search(rb"\xe2[\x80\x88\x89][\x80-\xbf]", data):  # dashes, minus signs and relations
        return True
    text = data.decode(errors="replace")
    strays = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - strays >= strays


def _undecodable(data: bytes, encoding: str, error: UnicodeError) -> str:
    if not isinstance(error, UnicodeDecodeError):
        return f"the file is not valid {encoding} text"
    start = len(data) - len(error.object) + error.start  # A codec may have cut off the mark.
    lines = _with_plain_line_ends(data[:start].decode(encoding, "ignore")).split("\n")
    return (
        f"line {len(lines)}, character {len(lines[-1]) + 1}: the byte 0x{data[start]:02X} is not "
        f"valid {encoding.upper()}; retype that character and save the file as UTF-8, "
        "or name its encoding with --encoding"
    )


def _with_plain_line_ends(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte of each ASCII character.
    even, odd = data[0:4096:2], data[1:4096:2]
    if 2 * odd.count(0) > len(odd) and 4 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 4 * odd.count(0) < len(odd):
        return "utf-16-be"
    return None
