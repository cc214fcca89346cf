"""An axis file on its way to a board, and against what a board holds."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from jackguard.host.axis import Axis, own
from jackguard.host.errors import JackguardError, Refused
from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.plan import compile_axis
from jackguard.host.plan.image import Image, for_firmware, unpack
from jackguard.host.sizing.check import check_axis
from jackguard.host.sizing.findings import Finding
from jackguard.host.tomlfile import parse_toml
from jackguard.shared import params, registers


@dataclass(frozen=True)
class Difference:
    key: str
    board: Any  # None if it is not set
    file: Any


@dataclass(frozen=True)
class Comparison:
    """Parameters can differ alone: a catalogue, a drive profile or jackguard has changed."""

    settings: list[Difference]
    parameters: list[Difference]

    @property
    def same(self) -> bool:
        return not (self.settings or self.parameters)


def checked_image(axis: Axis) -> tuple[bytes, list[str]]:
    """What to push, and the check's warnings. An axis that fails its check is refused."""
    report = check_axis(axis)
    if not report.ok:
        lines = [msg("{0} fails its check, so nothing was sent:", axis.source)]
        raise Refused(msg("\n  ").join(lines + [_brief(finding) for finding in report.failures]))
    return compile_axis(axis), [_brief(finding) for finding in report.warnings]


def _brief(finding: Finding) -> str:
    figures = ""
    if finding.value is not None and finding.limit is not None:
        figures = msg(
            ": {0:.4g} against {1:.4g} {2}", finding.value, finding.limit, finding.unit
        ).rstrip()
    return msg(
        "{0}: {1}{2}. {3}", finding.name, finding.message.rstrip("."), figures, finding.remedy
    ).rstrip()


def stored_image(board: Client) -> Image:
    image = board.pull()
    if not image:
        raise Refused(msg("the board has no parameters. Run `jackguard config push`."))
    return unpack(image)


def for_board(
    axis: Axis, board: Client, many: bool, commissioned_with: str | None, replace: bool = False
) -> tuple[Axis, str]:
    """The axis with what belongs to this board's machine, and what that is, in words.

    The file is a shared one if it goes to `many` boards, or was commissioned with another board.
    """
    data = board.pull()
    try:
        stored = unpack(data)
        parse_toml(stored.text, "")
    except JackguardError:  # it has none, or none that can be read
        return axis, ""
    if "sync" in parse_toml(stored.text, "") and not (axis.file.sync or replace):
        raise Refused(
            msg(
                "this board is a member of a group, and would then move alone. Run `jackguard "
                "commission` with the group file, or take it out with --replace-measured."
            )
        )
    shared = many or commissioned_with not in (None, board.identity().serial)
    fitted, keys = (axis, []) if replace else own.for_machine(axis, stored.text, shared)
    same = own.same_mechanics(stored.text, axis.text)
    if stored.name and stored.name != axis.name and (many or keys or (shared and same)):
        fitted, keys = own.with_values(fitted, {"name": stored.name}), ["name", *keys]
    notes = [msg("The board keeps its own {0}.", ", ".join(keys))] * bool(keys)
    if own.holds_measurements(stored.text) and not (same or own.holds_measurements(axis.text)):
        notes.append(
            msg("The mechanics differ, so its measurements do not hold. Commission it again.")
        )
    return fitted, msg(" ").join(notes)


def compare(stored: Image, axis: Axis, firmware: int = registers.FIRMWARE_VERSION) -> Comparison:
    """Comments, order and encoding make no difference."""
    wanted = unpack(for_firmware(compile_axis(axis), firmware))
    return Comparison(
        setting_differences(stored, axis), _differences(_compiled(stored), _compiled(wanted))
    )


def setting_differences(stored: Image, axis: Axis) -> list[Difference]:
    return _differences(
        dict(own.flattened(parse_toml(stored.text, msg("the board's axis file")))),
        dict(own.flattened(parse_toml(axis.text, axis.source))),
    )


def _compiled(image: Image) -> dict[str, Any]:
    named = {params.PARAMETERS[number].name: value for number, value in enumerate(image.params)}
    return {"name": image.name, **named, "drive_block": list(image.drive)}


def _differences(board: Mapping[str, Any], file: Mapping[str, Any]) -> list[Difference]:
    keys = dict.fromkeys([*file, *board])
    return [Difference(k, board.get(k), file.get(k)) for k in keys if board.get(k) != file.get(k)]


def comparison_text(comparison: Comparison) -> str:
    if comparison.same:
        return msg("The board and the file agree.")
    lines = []
    for title, differences in (
        (msg("Settings"), comparison.settings),
        (msg("Compiled parameters"), comparison.parameters),
    ):
        lines.append(
            msg("{0} (board -> file):", title) if differences else msg("{0} are the same.", title)
        )
        lines += [msg("  {0}: {1}", item.key, _change(item)) for item in differences]
    if not comparison.settings:
        lines.append(msg("A catalogue, a drive profile or jackguard has changed since the push."))
    return msg("\n").join(lines)


def _change(item: Difference) -> str:
    if item.key == "drive_block":
        return "differs"
    return " -> ".join(
        msg("not set") if value is None else json.dumps(value, ensure_ascii=False, default=str)
        for value in (item.board, item.file)
    )
