"""Turns an uncaught exception into an event: its type, and where in the source it was raised."""

from __future__ import annotations

import io
import sys
from typing import TYPE_CHECKING, Any, cast

from jackguard.shared import codes, crashes

if TYPE_CHECKING:
    from jackguard.firmware.storage.journal import Journal


def note(journal: Journal, error: BaseException) -> None:
    try:
        place = crashes.place(*_origin(error))
    except Exception:
        place = 0  # with no memory left, there is no traceback
    journal.note(codes.EVENT_CRASH, crashes.kind(type(error).__name__), place)


def _origin(error: Any) -> tuple[str, int]:
    """The module and line of the innermost call."""
    if not hasattr(sys, "print_exception"):  # the lockstep bench runs this on CPython
        call = error.__traceback__
        while call.tb_next:
            call = call.tb_next
        return call.tb_frame.f_globals["__name__"], call.tb_lineno
    text = io.StringIO()
    cast("Any", sys).print_exception(error, text)
    _, file, rest = text.getvalue().split("\n  File ")[-1].split('"', 2)
    line = int(rest.split()[2].rstrip(","))
    if not file.endswith(".py"):
        return _unmerged(file, line)
    return "jackguard." + file[:-3].replace("/", "."), line


def _unmerged(file: str, line: int) -> tuple[str, int]:
    """Where modules were joined, the traceback names a list of them, in the firmware's folder."""
    with open((sys.path[0] or ".") + "/jackguard/" + file + ".map") as rows:
        for row in rows:
            words = row.split()  # "line 300 + n: line n of jackguard.shared.heat"
            if int(words[1]) < line:
                origin = words[-1], line - int(words[1])
    return origin
