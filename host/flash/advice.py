"""Whether a board can run an axis, what the operator would miss on it, and what else would do."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

from jackguard.host.axis import Axis, parse_axis
from jackguard.host.axis.edit import Keys, with_keys
from jackguard.host.errors import BadInput, Refused
from jackguard.host.flash.boardfile import BoardFile, built_in_boards, load_board, pin_uses
from jackguard.host.flash.layout import lay_out
from jackguard.host.language import msg
from jackguard.host.modules.line import carried
from jackguard.host.modules.profile import module_names
from jackguard.host.sizing.check import Report, check_axis
from jackguard.host.sizing.findings import Finding, notice

BOUGHT = ("cytron-iriv", "waveshare-rp2350-8di-8ro", "iono-rp")
_TO_BUILD = ("w5500-evb-pico", "pico")
_BUTTON_MODULE = "waveshare-dio8"
_OURS = "jackguard"


def boards_in_order() -> list[str]:
    """Those that can be bought in a case come first."""
    return list(dict.fromkeys((*BOUGHT, *_TO_BUILD, *built_in_boards())))


def board_of(axis: Axis, given: str | None) -> BoardFile | None:
    """The one given, or else the one that the axis file names."""
    name = axis.file.io.board
    if given or not name:
        return load_board(given) if given else None
    return load_board(axis.folder / name if axis.folder and "." in name else name)


def changes_for(axis: Axis, board: BoardFile) -> Keys | None:
    """The fewest changes to the axis file with which the board runs it; None if none will do."""
    file = axis.file
    listed = {entry.profile for entry in file.io.entries}
    others: dict[str, Any] = {}
    if board.model.terminals and file.temperature.sensor == "ntc":
        others["temperature.sensor"] = "pt1000"
    links: list[dict[str, Any]] = [{}, {"plc.link": "tcp"}] if file.plc.link == "rs485" else [{}]
    unlisted = [name for name in module_names() if name not in listed]
    for link in links:
        for count in range(len(unlisted) + 1):
            for more in combinations(unlisted, count):
                keys = others | link | ({"io.modules": [*file.io.modules, *more]} if more else {})
                with suppress(BadInput):
                    changed = parse_axis(with_keys(axis.text, keys), axis.source, axis.folder)
                    if lay_out(changed, board).board:
                        return keys
    return None


def _settings(keys: Keys) -> str:
    return ", ".join(f"{key} = {value!r}".replace("'", '"') for key, value in keys.items())


def _remedy(axis: Axis, board: BoardFile) -> str:
    ways = []
    if keys := changes_for(axis, board):
        ways.append(msg("This board runs it with {0} in the axis file", _settings(keys)))
    for names in (BOUGHT, _TO_BUILD):
        found = {
            name: changes_for(axis, load_board(name)) for name in names if name != board.source
        }
        able = [
            msg("{0} (with {1})", name, _settings(keys)) if keys else name
            for name, keys in sorted(found.items(), key=lambda item: len(item[1] or ()))
            if keys is not None
        ]
        if able:
            ways.append(msg("These boards can run it: {0}", msg("; ").join(able)))
            break
    return msg(". ").join(ways) or msg(
        "No built-in board can. Leave out a sensor or an input, or write a board file"
    )


def _refusal(board: BoardFile, problems: list[str]) -> str:
    return msg("The board {0} cannot run this axis: {1}", board.source, msg("; ").join(problems))


def board_for(axis: Axis, base: BoardFile) -> BoardFile:
    """With its pins laid out for the axis. Refused if it cannot run it."""
    layout = lay_out(axis, base)
    if layout.board is None:
        raise Refused(msg("{0}. {1}.", _refusal(base, layout.problems), _remedy(axis, base)))
    return layout.board


def fitted(axis: Axis, board: BoardFile) -> set[str]:
    """The names of the signals that have a pin or a module's channel."""
    return {key.partition(".")[2] for key, _, _ in pin_uses(board.settings)} | carried(axis)


def _findings(axis: Axis, base: BoardFile) -> Iterator[Finding]:
    layout = lay_out(axis, base)
    if layout.board is None:
        yield notice("board", "failed", _OURS, _refusal(base, layout.problems), _remedy(axis, base))
        return
    yield notice("board", "ok", _OURS, msg("The board {0} can run this axis", base.source))
    has = fitted(axis, layout.board)
    if missing := [name for name in ("down", "up", "lamp") if name not in has]:
        remedy = msg('Add "{0}" to io.modules', _BUTTON_MODULE)
        yield notice(
            "operator",
            "warning",
            _OURS,
            msg(
                "For an operator with no laptop, the board lacks a pin for {0}", ", ".join(missing)
            ),
            remedy if base.chip.has_room else msg("Choose the board {0}", BOUGHT[0]),
        )
    for caution in layout.board.cautions():
        yield notice("board_hardware", "warning", _OURS, caution.rstrip("."))


def check_on_board(axis: Axis, board: BoardFile) -> Report:
    report = check_axis(axis, board.kind)
    return replace(report, findings=(*report.findings, *_findings(axis, board)))
