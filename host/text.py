"""Reads what users type or save, however they do it, and writes a text file whole."""

import codecs
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from jackguard.host.errors import BadInput
from jackguard.host.language import msg

MAX_BYTES = 1_000_000

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DOS_END_OF_FILE = "\x1a"
# Not Western text: a UTF-8 letter among stray bytes, or a whole word of another alphabet.
_NOT_CP1252 = re.compile(rb"[\xc2\xc3][\x80-\xbf]|[\xa1-\xff]{3}[\xc0-\xff]")


def _unmarked_encoding(data: bytes) -> str:
    """Mostly Latin text in UTF-16 has a zero in every second byte; 8-bit text has none."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if _NOT_CP1252.search(data) else "cp1252"
    return "utf-8"


def decode(data: bytes, source: str = "the file") -> str:
    """The text in `data`, without a byte-order mark and with "\\n" at the end of each line."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _unmarked_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
        raise BadInput(
            msg(
                "{0}: line {1} has a character in an unknown encoding. Save the file as UTF-8",
                source,
                line,
            )
        ) from None
    if "\0" in text:
        raise BadInput(msg("{0}: this is not a text file. Save it as plain text in UTF-8", source))
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_number(text: str, most: float = math.inf) -> float:
    """With a decimal point or comma. "1,500" is refused, unless 1500 is more than `most`."""
    typed = text.strip().replace("\u2212", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", typed) and abs(int(typed.replace(",", ""))) <= most:
        raise BadInput(
            msg("{0!r} can be read in two ways. Write it with a point, or no comma.", text)
        )
    try:
        value = float(typed.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise BadInput(msg("{0!r} is not a number. Write it like 12.5 or 12,5.", text))
    return value


def read_text(path: Path | str, max_bytes: int = MAX_BYTES) -> str:
    try:
        with open(path, "rb") as file:
            data = file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise BadInput(msg("{0}: cannot be read: {1}", str(path)[:300], cause)) from None
    if len(data) > max_bytes:
        raise BadInput(msg("{0}: larger than the limit of {1:,} bytes", path, max_bytes))
    return decode(data, str(path))


@contextmanager
def whole_file(path: Path, encoding: str = "utf-8") -> Iterator[TextIO]:
    """A file that is there already stays as it is unless the new one is complete."""
    draft = path.with_name(f"{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("w", encoding=encoding, newline="") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise BadInput(
            msg(
                "{0}: cannot be written ({1}). If it is open in Excel, close it.",
                path,
                error.strerror,
            )
        ) from error
