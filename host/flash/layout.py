"""Works out which pin of a board serves which signal of an axis.

A signal keeps the pin that the built-in board file gives it, wherever it can. A board file of the
user's own stands for wires that exist, so its pins never change.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import tomlkit

from jackguard.host.axis import Axis
from jackguard.host.errors import JackguardError
from jackguard.host.flash import boardfile
from jackguard.host.flash.boardfile import BoardFile, built_in_boards, load_board, parse_board
from jackguard.host.language import msg
from jackguard.host.modules import signals
from jackguard.host.modules.line import carried, drive_on_line
from jackguard.host.plan import compile_axis, force, room
from jackguard.host.tomlfile import parse_toml

_OPERATORS = ("healthy", "lamp", "ready", "service_due")
_LINE_PINS = ("tx", "rx", "driver_enable")


@dataclass(frozen=True)
class Layout:
    """`board` is None if there are `problems`."""

    board: BoardFile | None
    problems: list[str] = field(default_factory=list)


def needed(axis: Axis) -> list[str]:
    """The keys of a board file that this axis cannot run without."""
    file, kind = axis.file, axis.file.encoder.kind
    vfd_terminals = signals.by_terminals(axis) and not axis.on_mains
    sections = {
        "encoder": {"incremental": ["a", "b"], "pulse": ["a"]}.get(kind, []),
        "inputs": signals.fast_inputs(axis) + signals.slow_inputs(axis),
        "outputs": signals.motor_outputs(axis)
        + ["speed"] * vfd_terminals
        + signals.status_outputs(axis),
        "analogue": ["position"] * (kind == "analogue")
        + ["temperature"] * (file.temperature.sensor != "none")
        + signals.current_loops(axis),
    }
    remote = carried(axis)
    return [f"{title}.{n}" for title, names in sections.items() for n in names if n not in remote]


def _wanted(axis: Axis, base: BoardFile) -> list[str]:
    """What it gets if there is room, most useful first: the button that lowers the load."""
    buttons = ("down", "up", "reset") if axis.load_sign > 0 else ("up", "down", "reset")
    outputs = [_OPERATORS[0], *signals.seat_outputs(axis), *_OPERATORS[1:] * base.chip.has_room]
    remote = carried(axis)
    keys = [f"inputs.{name}" for name in buttons if name not in remote]
    keys += ["outputs.led"] * (base.settings.outputs.led is not None)
    return keys + [f"outputs.{name}" for name in outputs if name not in remote]


def uses_line(axis: Axis) -> bool:
    return bool(drive_on_line(axis) or carried(axis))


def _beyond_chip(axis: Axis, base: BoardFile) -> Iterator[str]:
    chip, model, file = base.chip, base.model, axis.file
    if not chip.has_room and (carried(axis) or file.plc.link == "tcp"):
        yield msg("the {0} has no room for I/O modules or Modbus TCP", chip.name)
    elif file.plc.link == "tcp" and not model.ethernet:
        yield msg("it has no Ethernet")
    if not chip.has_room and (force.parts(axis) or file.load.band_percent):
        yield msg("the {0} has no room for a seat, a load curve, a band or a transducer", chip.name)
    if file.limits.outputs_expire and not chip.outputs_expire:
        yield msg("the {0}'s outputs do not expire, as limits.outputs_expire needs", chip.name)
    if model.terminals and file.plc.link == "rs485" and uses_line(axis):
        yield msg("it has one RS-485 port, and both the drive's line and the PLC need one")
    pulses_hz = file.encoder.pulses_per_rev * axis.motor.synchronous_rpm / 60
    pulses_hz *= max(1, file.drive.max_hz / axis.motor.rated_hz)
    if "encoder.a" in needed(axis) and pulses_hz > model.input_hz:
        yield msg(
            "its inputs follow {0:.0f} Hz, and the encoder gives {1:.0f} Hz",
            model.input_hz,
            pulses_hz,
        )


def _match(keys: Sequence[str], choices: dict[str, list[int]]) -> dict[str, int]:
    """Each key gets a pin if earlier ones can make way for it, and keeps some pin from then on."""
    owners: dict[int, str] = {}

    def place(key: str, tried: set[int]) -> bool:
        for pin in sorted(choices[key], key=lambda pin: pin in owners):
            if pin not in tried:
                tried.add(pin)
                if pin not in owners or place(owners[pin], tried):
                    owners[pin] = key
                    return True
        return False

    for key in keys:
        place(key, set())
    return {key: pin for pin, key in owners.items()}


def _assign(
    base: BoardFile, musts: list[str], extras: list[str], kept: Iterable[int]
) -> dict[str, int]:
    usual = {key: pin for key, pin, _ in boardfile.pin_uses(base.settings)}
    claims = {usual[key]: -rank for rank, key in enumerate(musts + extras) if key in usual}
    free = set(base.chip.pins) - set(kept)

    def choices(key: str) -> list[int]:
        pins = (pin for pin in free if not base.objection(key, pin))
        terminals = [terminal.pin for terminal in base.model.terminals.values()]
        order = terminals.index if terminals else int
        return sorted(
            pins, key=lambda n: (n != usual.get(key), n in claims, claims.get(n, 0), order(n))
        )

    keys = sorted(musts, key=lambda key: key not in usual) + extras
    return _match(keys, {key: choices(key) for key in keys})


def _lines(axis: Axis, base: BoardFile, with_bus: bool) -> dict[str, dict[str, Any]]:
    """The sections [bus] and [drive], with GPIO numbers."""
    own = base.settings
    spare = own if base.model.terminals else load_board(base.chip.default_board).settings
    drive = own.drive or spare.drive
    bus = own.bus if own.bus.tx is not None else drive if base.model.terminals else spare.bus
    lines = {"bus": {"unit": own.bus.unit}}
    if with_bus and bus:
        lines["bus"] |= own.bus.model_dump(exclude_unset=True) | bus.model_dump(exclude_unset=True)
    if uses_line(axis) and drive:
        lines["drive"] = drive.model_dump(exclude_unset=True)
    return lines


def _text(axis: Axis, base: BoardFile, sections: dict[str, dict[str, Any]]) -> str:
    def shown(key: str, value: Any) -> Any:
        is_pin = key not in boardfile.NOT_PINS and base.model.terminals
        return base.model.name_of(value) if is_pin else value

    data: dict[str, Any] = {"version": boardfile.VERSION, "chip": base.settings.chip}
    data |= {"model": base.settings.model} if base.settings.model else {}
    for title, section in sections.items():
        data[title] = {key: shown(key, value) for key, value in section.items()}
    return f"# {base.source}, as `jackguard flash --axis` lays it out.\n{tomlkit.dumps(data)}"


def _with_network(axis: Axis, text: str, source: str) -> BoardFile:
    """A board file's own settings hold unless the axis file states any."""
    plc = axis.file.plc
    if plc.link == "tcp" and (plc.stated or "ethernet" not in parse_toml(text, source)):
        document = tomlkit.parse(text)
        document["ethernet"] = plc.model_dump(mode="json", include={"address", *plc.stated})
        text = tomlkit.dumps(document)
    return parse_board(text, source)


def _no_pins(keys: Iterable[str]) -> str:
    return msg("it has no pin left for {0}", ", ".join(keys))


def _laid_out(axis: Axis, base: BoardFile) -> Layout:
    own = base.settings
    musts = needed(axis) + ["outputs.alive"] * (own.outputs.alive is not None)
    on_bus = axis.file.plc.link == "rs485"
    for with_bus in (on_bus or own.bus.tx is not None, on_bus):
        sections = _lines(axis, base, with_bus)
        kept = [line[key] for line in sections.values() for key in _LINE_PINS if key in line]
        kept += (own.clock.sda, own.clock.scl) if own.clock else ()
        pins = _assign(base, musts, _wanted(axis, base), kept)
        if pins.keys() >= set(musts):
            break
    else:
        return Layout(None, [_no_pins(key for key in musts if key not in pins)])
    sections["inputs"] = {"closed_level": own.inputs.closed_level}
    for key in sorted(pins, key=(musts + _wanted(axis, base)).index):
        title, _, name = key.partition(".")
        sections.setdefault(title, {})[name] = pins[key]
    if "outputs.speed" in pins and base.model.speed_pwm_hz:
        sections["outputs"]["speed_pwm_hz"] = base.model.speed_pwm_hz
    for title, section in (("clock", own.clock), ("current_loops", own.current_loops)):
        if section and section.model_fields_set:
            sections[title] = section.model_dump()
    return Layout(_with_network(axis, _text(axis, base, sections), base.source))


def _as_wired(axis: Axis, board: BoardFile) -> Layout:
    keys = {key for key, _, _ in boardfile.pin_uses(board.settings)}
    musts = needed(axis) + ["drive.tx"] * uses_line(axis)
    musts += ["bus.tx"] * (axis.file.plc.link == "rs485")
    if missing := [key for key in musts if key not in keys]:
        return Layout(None, [msg("its board file has no pin for {0}", ", ".join(missing))])
    return Layout(_with_network(axis, board.text, board.source))


def _lack_of_room(axis: Axis, board: BoardFile) -> str | None:
    try:
        image = compile_axis(axis)
    except JackguardError:
        return None  # `check` says why no board can have it
    return room.lack_of_room(
        board.kind, image, board.network() is not None, board.settings.bus.tx is not None
    )


def lay_out(axis: Axis, base: BoardFile) -> Layout:
    problems = list(_beyond_chip(axis, base))
    if problems:
        return Layout(None, problems)
    layout = (_laid_out if base.source in built_in_boards() else _as_wired)(axis, base)
    if layout.board and (lack := _lack_of_room(axis, layout.board)):
        return Layout(None, [lack])
    return layout
