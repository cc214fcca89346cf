"""The page that `jackguard wiring` prints."""

from collections.abc import Iterator
from pathlib import Path

from jackguard.host.axis import Axis
from jackguard.host.drives import load_profile
from jackguard.host.flash.advice import fitted
from jackguard.host.flash.boardfile import BoardFile
from jackguard.host.language import msg
from jackguard.host.modules.line import drive_on_line, line_settings, modules_of
from jackguard.host.plan import travel_plan
from jackguard.host.plan.overload import drive_limit_text
from jackguard.host.report import page
from jackguard.host.wiring import circuit, drawing
from jackguard.shared import codes

_TEMPLATE = Path(__file__).with_name("wiring.html")
_BOUGHT_WITH_OTHERS = ("emergency_stop", "drive_fault", "contactor", "b", "position_")


def _parts(axis: Axis, board: BoardFile) -> Iterator[tuple[int, str]]:
    yield 1, circuit.board_title(board)
    if not board.model.terminals:
        yield 1, msg("circuit of your own, with optocouplers, relays and RS-485 transceivers")
    yield from ((1, module.profile.title) for module in modules_of(axis) if module.carried)
    yield 1, msg("24 V supply (PELV), with fuses F5 and F6")
    yield 1, msg("safety relay K10 with two channels and a manual reset, and its reset button")
    yield 1, msg("emergency stop button with two break contacts")
    yield 2, msg("final limit switch with two break contacts and positive opening")
    current_a = axis.motor.rated_current_a
    if axis.on_mains:
        yield 1, msg("reversing pair K1 and K2 for {0:.3g} A, with 24 V coils", current_a)
        yield 1, msg("overload relay F2, set to {0:.3g} A, and fuses F1", current_a)
        yield 1, msg("phase-sequence relay K11, and fuses F3")
        if axis.file.drive.line_contactor:
            yield 1, msg("line contactor K0")
    else:
        title = msg(load_profile(axis.file.drive.profile, axis.folder).title)
        yield 1, msg("drive for {0:.3g} A, and fuses F1: {1}", current_a, title)
    if axis.motor.has_brake:
        yield 1, msg("brake contactor K3, rectifier and fuse F4")
    for wire in circuit.wires(axis, board):
        section, _, name = wire.key.partition(".")
        own = section != "outputs" and name.rstrip("1234") not in _BOUGHT_WITH_OTHERS
        if wire.key == "encoder.a" and axis.file.encoder.kind == "incremental":
            yield 1, msg("24 V encoder, {0} pulses a turn", axis.file.encoder.pulses_per_rev)
        elif own or name in ("lamp", "alive") or (name == "enable" and axis.file.sync):
            yield 1, wire.meaning
    if board.settings.drive:
        yield 2, msg("120 Ω terminator, unless the device has a switch for it")


def _drive_settings(axis: Axis) -> list[tuple[str, str, str]]:
    """With the axis file's line settings where they differ from the profile's."""
    given = axis.file.drive
    max_hz = msg("{0:g} Hz", given.max_hz)
    rows = [
        (msg(row.parameter), msg(row.value).replace("drive.max_hz", max_hz), msg(row.purpose))
        for row in load_profile(given.profile, axis.folder).settings
    ]
    drive = drive_on_line(axis)
    if drive and (given.unit or given.baud or given.parity or given.stop_bits):
        line = msg("address {0}, {1}", given.unit or drive.line.unit, str(line_settings(axis)))
        rows.append((msg("RS-485"), line, msg("from the axis file, in place of the values above")))
    if not axis.on_mains:
        rows.append(
            (msg("Torque limit"), drive_limit_text(axis), msg("backs up the overload trip"))
        )
    return rows


def _by_key(turns: str) -> str:
    return msg("Hold STOP. Turn the key from off to on {0}. Let STOP go.", turns)


def _steps(axis: Axis, has: set[str], by_key: bool) -> Iterator[tuple[str, str]]:
    """Only what this panel can do."""
    if axis.file.sync and axis.file.sync.member > 1:
        yield msg("Group"), msg("Reset, home and lower the platform at member 1, the leader.")
        return
    lowers, button = ("down", msg("DOWN")) if axis.load_sign > 0 else ("up", msg("UP"))
    if "reset" in has:
        yield msg("Reset"), msg("Remove the cause. Press RESET.")
    elif by_key:
        yield msg("Reset"), msg("Remove the cause.") + " " + _by_key(msg("once"))
    homes, name = ("up", msg("UP")) if axis.home_sign > 0 else ("down", msg("DOWN"))
    if homes in has:
        found = msg("Hold {0} until the axis has found its switch and stands still.", name)
        yield msg("Home"), found
    if lowers in has and (by_key or "reset" in has):
        begin = _by_key(msg("twice")) if by_key else msg("Turn the key on. Hold RESET.")
        if axis.opposes == "up":
            title, then = msg("Lower the load"), msg("Hold DOWN: the load creeps down.")
        else:
            way = msg("down") if lowers == "down" else msg("up")
            title, then = msg("Move it clear"), msg("Hold {0}: the axis creeps {1}.", button, way)
        if axis.opposes == "both":
            then += " " + msg("If it was blocked on that way, hold the other button.")
        yield title, begin + " " + then + " " + msg("Then turn the key off.")
    if by_key:
        yield msg("Greased"), _by_key(msg("three times")) + " " + msg("Turn the key off.")


def wiring_page(axis: Axis, board: BoardFile) -> str:
    """`board` has its pins laid out for the axis."""
    has = fitted(axis, board)
    profile = load_profile(axis.file.drive.profile, axis.folder)
    return page.render(
        _TEMPLATE,
        title=msg("Wiring of {0}", axis.name),
        axis=axis,
        board=board,
        board_title=circuit.board_title(board),
        plan=travel_plan(axis),
        sheets=[(sheet, drawing.draw(sheet)) for sheet in circuit.sheets(axis, board)],
        wires=list(circuit.wires(axis, board)),
        parts=list(_parts(axis, board)),
        drive_title=msg(profile.title),
        drive_settings=_drive_settings(axis),
        drive_notes=[msg(note) for note in profile.wiring],
        modules=[module for module in modules_of(axis) if module.carried],
        line=str(line_settings(axis)),
        lamps=list(codes.LAMPS) if "lamp" in has else [],
        steady=codes.LAMP_FAULT,
        steps=list(_steps(axis, has, board.chip.has_room)),
        msg=msg,
    )
