"""A crash event in words. The board keeps checksums of the names; this finds them again."""

import builtins
import functools
import importlib.util
from pathlib import Path

from jackguard.host.language import msg
from jackguard.shared import crashes

_TYPES = {crashes.kind(name): name for name in dir(builtins) if name[0].isupper()}


@functools.cache
def _files() -> dict[int, str]:
    """By the place of their line 0. The simulator's are there for the faults that it injects."""
    found = {}
    for folder in ("hil", "shared", "firmware"):
        spec = importlib.util.find_spec(f"jackguard.{folder}")
        assert spec and spec.origin
        root = Path(spec.origin).parent
        for path in root.rglob("*.py"):
            file = f"{folder}/{path.relative_to(root).as_posix()}"
            module = "jackguard." + file.removesuffix(".py").replace("/", ".")
            found[crashes.place(module, 0)] = file
    return found


def crash_text(kind: int, place: int) -> str:
    name = _TYPES.get(kind, f"#{kind}")
    if not place:
        return msg("the firmware crashed with {0}, at a place that it could not store", name)
    line = place % (1 << crashes.LINE_BITS)
    file = _files().get(place - line, f"#{place >> crashes.LINE_BITS}")
    return msg("the firmware crashed with {0} in {1}, line {2}", name, file, line)
