"""Draws a sheet's paths, one below the other, as SVG."""

import re
import textwrap
from collections.abc import Callable

import schemdraw
from markupsafe import Markup
from schemdraw import elements

from jackguard.host.language import translate
from jackguard.host.wiring.circuit import Part, Path, Sheet, Symbol

_WIDTH = 13.0  # from terminal to terminal
_MARGIN = 4.0  # for their names
_ROW = 1.6
_LINE = 0.36  # of a label
_LETTERS = 62  # across the whole width
_POINTS = 11


def _coil() -> elements.Element2Term:
    coil = elements.Element2Term()
    gap = (float("nan"),) * 2
    frame = [(0, 0), (0, 0.35), (0.45, 0.35), (0.45, -0.35), (0, -0.35), (0, 0), gap, (0.45, 0)]
    coil.segments.append(schemdraw.Segment(frame))
    return coil


_SYMBOLS: dict[Symbol, Callable[[], elements.Element2Term]] = {
    "make": lambda: elements.Switch(contacts=False),
    "break": lambda: elements.Switch(nc=True),
    "push": elements.Button,
    "push-break": lambda: elements.Button(nc=True),
    "coil": _coil,
    "lamp": elements.Lamp2,
    "box": elements.RBox,
    "fuse": elements.FuseIEEE,
    "motor": elements.Motor,
}


def _lines(text: str, letters: int) -> list[str]:
    """The library would take some signs for formulas or markup."""
    return textwrap.wrap(re.sub(r"[<>&$\\]", " ", translate(text)), letters) or [""]


def _labels(parts: tuple[Part, ...]) -> list[list[str]]:
    return [_lines(part.label, _LETTERS // len(parts)) for part in parts]


def _draw(drawing: schemdraw.Drawing, path: Path, y: float) -> None:
    step = _WIDTH / max(len(path.parts), 1)
    if not path.parts:
        drawing.add(elements.Line().endpoints((0, y), (_WIDTH, y)))
    for n, (part, label) in enumerate(zip(path.parts, _labels(path.parts), strict=True)):
        drawing.add(_SYMBOLS[part.symbol]().endpoints((n * step, y), ((n + 1) * step, y)))
        above = 0.3 if part.symbol in ("box", "fuse", "break") else 0.5
        for up, line in enumerate(reversed(label)):
            at = ((n + 0.5) * step, y + above + _LINE * (up + 0.4))
            drawing.add(elements.Label().at(at).label(line, ofst=0))
    for x, name, side in ((0.0, path.start, "left"), (_WIDTH, path.end, "right")):
        text = "\n".join(_lines(name, 20))
        drawing.add(elements.Dot(open=True, radius=0.11).at((x, y)).label(text, side, ofst=0.15))


def draw(sheet: Sheet) -> Markup:
    drawing = schemdraw.Drawing(canvas="svg", show=False, fontsize=_POINTS, lw=1.2)
    y = 0.0
    for path in sheet.paths:
        y -= _ROW + _LINE * (max(map(len, _labels(path.parts)), default=1) - 1)
        _draw(drawing, path, y)
    # Every sheet has one width, and so one scale.
    drawing.add(elements.Line(color="none").endpoints((-_MARGIN, y), (_WIDTH + _MARGIN, y)))
    return Markup(drawing.get_imagedata("svg").decode())
