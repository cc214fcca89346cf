"""An axis on a board as paths from terminal to terminal. Drawings and lists are made of these."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from jackguard.host.axis import Axis
from jackguard.host.flash.boardfile import BoardFile, pin_uses
from jackguard.host.flash.layout import needed
from jackguard.host.language import msg
from jackguard.host.modules.line import Module, carried, drive_on_line, modules_of

Symbol = Literal["make", "break", "push", "push-break", "coil", "lamp", "box", "fuse", "motor"]

PLUS, ZERO = "+24 V", "0 V"
_SAFE = msg("+24 V, safe")
_ENABLED = msg("+24 V, enabled")
_DRIVE_PLUS = msg("drive: +24 V")


@dataclass(frozen=True)
class Part:
    symbol: Symbol
    label: str


@dataclass(frozen=True)
class Path:
    start: str
    parts: tuple[Part, ...]
    end: str


@dataclass(frozen=True)
class Wire:
    """One terminal of the board or of a module."""

    device: str
    terminal: str
    key: str
    meaning: str
    path: Path


@dataclass(frozen=True)
class Sheet:
    title: str
    paths: list[Path]
    notes: list[str]


# An input's meaning, its key in the axis file's [inputs], and whether it is a button.
_INPUTS = {
    "lower": (msg("lower limit switch"), "lower_switch", False),
    "upper": (msg("upper limit switch"), "upper_switch", False),
    "stop": (msg("STOP button"), "stop", True),
    "service": (msg("key switch"), "", False),
    "up": (msg("UP button"), "buttons", True),
    "down": (msg("DOWN button"), "buttons", True),
    "reset": (msg("RESET button"), "buttons", True),
    "emergency_stop": (msg("signalling contact of safety relay K10"), "emergency_stop", False),
    "group": (msg("stop wire: K4 of all members, in series"), "", False),
    "ptc": (msg("thermistor relay"), "ptc", False),
    "drive_fault": (msg("fault relay of the drive"), "drive_fault", False),
}
_SENSORS = {
    "a": msg("encoder, channel A"),
    "b": msg("encoder, channel B"),
    "rotation": msg("rotation sensor, PNP"),
    "load": msg("load cell amplifier or power transducer, 4 to 20 mA"),
    "position": msg("draw wire, 4 to 20 mA"),
}
_SIGNALS = {
    "healthy": msg("healthy: to a PLC or a lamp"),
    "lamp": msg("status lamp"),
    "ready": msg("ready: to a PLC or a lamp"),
    "service_due": msg("service due: to a PLC or a lamp"),
    "seated": msg("seated: to a PLC or a lamp"),
    "moving": msg("moving: to the PLC"),
    "in_position": msg("in position: to the PLC"),
    "warning": msg("warning: to the PLC"),
}


def _source(axis: Axis, name: str) -> Part:
    kind, _, number = name.rpartition("_")
    contact = "normally-open"
    if name in _INPUTS:
        label, key, button = _INPUTS[name]
        contact = getattr(axis.file.inputs, key, contact)
        if name == "drive_fault" and axis.on_mains:
            label = msg("overload relay F2, second contact")
        if button:
            return Part("push-break" if contact == "normally-closed" else "push", label)
    elif name == "contactor":
        label, contact = msg("break contacts of all contactors, in series"), "normally-closed"
    elif kind == "wear":
        label, contact = msg("wear switch {0}", number), axis.file.inputs.wear_switch
    elif kind == "position":
        label = msg("PLC: go to position {0}", number)
    elif kind == "gap":
        return Part("box", msg("gap sensor {0}, 4 to 20 mA", number))
    elif name == "a" and axis.file.encoder.kind == "pulse":
        return Part("box", msg("proximity switch at the motor, PNP"))
    else:
        return Part("box", _SENSORS[name])
    return Part("break" if contact == "normally-closed" else "make", label)


def _input(axis: Axis, name: str, terminal: str) -> tuple[str, Path]:
    if name == "temperature":
        label = msg("{0} on the housing", axis.file.temperature.sensor.upper())
        return label, Path(msg("{0}, return", terminal), (Part("box", label),), terminal)
    part = _source(axis, name)
    meaning = part.label
    if part.symbol != "box":
        kind = msg("normally closed") if "break" in part.symbol else msg("normally open")
        meaning = msg("{0}, {1}", meaning, kind)
    return meaning, Path(PLUS, (part,), terminal)


def _output(axis: Axis, name: str, terminal: str) -> tuple[str, Path]:
    own = Part("make", terminal)
    if name in _SIGNALS:
        return _SIGNALS[name], Path(PLUS, (own, Part("lamp", _SIGNALS[name])), ZERO)
    if name == "brake":
        label = msg("brake contactor K3")
        return label, Path(_SAFE, (own, Part("coil", label)), ZERO)
    if name == "alive":
        label = msg("watchdog relay")
        return label, Path(terminal, (Part("box", label),), "GND")
    if name == "speed":
        label = msg("drive: 0 to 10 V reference")
        converter = () if terminal.startswith("AO") else (Part("box", msg("PWM to 0 to 10 V")),)
        return label, Path(terminal, converter, label)
    if name == "enable" and axis.file.sync:
        label = msg("enable relay K4, with two contacts")
        return label, Path(PLUS, (own, Part("coil", label)), ZERO)
    if not axis.on_mains:
        label = {
            "enable": msg("drive: enable input"),
            "forward": msg("drive: forward input"),
            "reverse": msg("drive: reverse input"),
        }[name]
        return label, Path(_DRIVE_PLUS, (own,), label)
    if name == "enable":
        if not axis.file.drive.line_contactor:
            return msg("supply of the coils of K1 and K2"), Path(_SAFE, (own,), _ENABLED)
        label = msg("line contactor K0")
        return label, Path(_SAFE, (own, Part("coil", label)), ZERO)
    label = msg("forward contactor K1") if name == "forward" else msg("reverse contactor K2")
    other = Part("break", "K2" if name == "forward" else "K1")
    supply = _SAFE if axis.file.drive.line_contactor else _ENABLED
    return label, Path(supply, (own, other, Part("coil", label)), ZERO)


def board_title(board: BoardFile) -> str:
    return board.model.title or board.source


def module_title(module: Module) -> str:
    return msg("{0}, address {1}", module.profile.title, module.unit)


def _terminal(board: BoardFile, pin: int) -> str:
    return board.model.name_of(pin) if board.model.terminals else f"GPIO {pin}"


def wires(axis: Axis, board: BoardFile) -> Iterator[Wire]:
    """A pin of the user's own board file is left out if the axis has no use for it."""
    remote, musts = carried(axis), needed(axis)
    terminals = list(board.model.terminals)
    found = [(key, _terminal(board, pin), pin) for key, pin, _ in pin_uses(board.settings)]
    found.sort(key=lambda row: terminals.index(row[1]) if terminals else row[2])
    for key, terminal, _ in found:
        section, _, name = key.partition(".")
        optional = name in ("up", "down", "reset", "alive", *_SIGNALS) and name not in remote
        if key in musts or optional:
            draw = _output if section == "outputs" else _input
            yield Wire(board_title(board), terminal, key, *draw(axis, name, terminal))
    for module in modules_of(axis):
        profile = module.profile
        for section, bank, names in (
            ("analogue", profile.temperature, module.temperature),
            ("analogue", profile.current, module.current),
            ("inputs", profile.inputs, module.inputs),
            ("outputs", profile.outputs, module.outputs),
        ):
            for number, name in enumerate(names, 1):
                terminal = f"{bank.terminal if bank else ''}{number}"
                draw = _output if section == "outputs" else _input
                meaning, path = draw(axis, name, terminal)
                yield Wire(module_title(module), terminal, f"{section}.{name}", meaning, path)


def _safety(axis: Axis, board: BoardFile) -> Sheet:
    chain = (
        Part("push-break", msg("emergency stop")),
        Part("break", msg("lower final limit")),
        Part("break", msg("upper final limit")),
    )
    relay = Part("make", "K10")
    paths = [Path(msg("K10: test {0}", n), chain, msg("K10: channel {0}", n)) for n in (1, 2)]
    paths.append(Path(PLUS, (Part("push", msg("reset of the safety relay")),), msg("K10: start")))
    coils = [relay]
    if axis.on_mains:
        coils += (Part("make", msg("phase-sequence relay K11")), Part("break", msg("overload F2")))
    else:
        paths += (Path(_DRIVE_PLUS, (relay,), msg("drive: STO {0}", n)) for n in (1, 2))
    if board.settings.outputs.alive is not None:
        coils.append(Part("make", msg("watchdog relay")))
    if axis.on_mains or axis.motor.has_brake:
        paths.append(Path(PLUS, tuple(coils), _SAFE))
    notes = [
        msg(
            "K10 is a safety relay with a manual reset. Each final limit lies between the limit "
            "switch and the mechanical stop. This circuit works with the board removed."
        ),
        msg("K11 closes only with the right phase sequence, so that UP can never run down.")
        if axis.on_mains
        else msg("Remove the link across STO. A drive with no STO needs a contactor in its mains."),
    ]
    if board.settings.outputs.alive is not None and not axis.on_mains:
        notes.append(msg("Put a second contact of the watchdog relay in the enable line."))
    return Sheet(msg("Emergency stop and final limits"), paths, notes)


def _power(axis: Axis) -> Sheet:
    mains, fuse = "L1 L2 L3", Part("fuse", "F1")
    motor = Part("motor", msg("motor, {0:.3g} kW", axis.motor.power_kw))
    notes = [msg("One line stands for all phases. Earth the motor, the cabinet and 0 V.")]
    if axis.on_mains:
        line = (Part("make", "K0"),) * axis.file.drive.line_contactor
        pair = Part("make", msg("K1, or K2 reversed"))
        paths = [
            Path(mains, (fuse, *line, pair, Part("box", "F2"), motor), msg("frame to PE")),
            Path(mains, (Part("fuse", "F3"),), msg("K11: L1 L2 L3")),
        ]
        notes.append(msg("K2 swaps L1 and L3. Interlock K1 and K2 mechanically too."))
    else:
        paths = [Path(mains, (fuse, Part("box", msg("drive")), motor), msg("frame to PE"))]
    if axis.motor.has_brake:
        brake = (Part("box", msg("rectifier")), Part("make", "K3"), Part("coil", msg("brake")))
        paths.append(Path("L1", (Part("fuse", "F4"), Part("make", "K3"), *brake), "N"))
        notes.append(msg("Feed the brake from the mains, and switch it on the DC side too."))
    fed = msg("supply of the board and of each module")
    supply = (Part("fuse", "F5"), Part("box", msg("24 V supply")), Part("fuse", "F6"))
    return Sheet(
        msg("Power"),
        [*paths, Path("L1", supply, PLUS), Path(PLUS, (Part("box", fed),), ZERO)],
        notes,
    )


def _buses(axis: Axis, board: BoardFile) -> Sheet:
    paths, notes = [], []
    devices = [msg("drive")] * bool(drive_on_line(axis))
    devices += [msg("module {0}", module.unit) for module in modules_of(axis) if module.carried]
    on_bus = axis.file.plc.link == "rs485"
    for line, ends in ((board.settings.drive, devices), (board.settings.bus, ["PLC"] * on_bus)):
        if line and ends and line.tx is not None:
            for wire in ("A", "B"):
                start = msg("board: {0}", wire)
                between = [Part("box", msg("{0}: {1}", end, wire)) for end in ends[:-1]]
                if not board.model.terminals:
                    start = msg("transceiver on GPIO {0}, {1}: {2}", line.tx, line.rx, wire)
                paths.append(Path(start, tuple(between), msg("{0}: {1}", ends[-1], wire)))
            if line.driver_enable is not None and not board.model.terminals:
                paths.append(Path(f"GPIO {line.driver_enable}", (), msg("transceiver: DE, /RE")))
    if paths:
        notes.append(
            msg(
                "RS-485 is one shielded twisted pair from device to device, with a third wire for "
                "the common, and 120 Ω across each end. If nothing answers, swap A and B."
            )
        )
    if board.settings.ethernet:
        paths.append(Path(msg("board: RJ45"), (Part("box", msg("Ethernet switch")),), "PLC"))
    return Sheet(msg("Buses"), paths, notes)


def _stop_wire(axis: Axis) -> Sheet:
    place = axis.file.sync
    paths = []
    if place:
        before = msg("wire from member {0}", place.member - 1) if place.member > 1 else PLUS
        after = msg("wire to member {0}", place.member + 1)
        if place.member == place.members:
            after = msg("input `group` of every board")
        paths.append(Path(_DRIVE_PLUS, (Part("make", "K4"),), msg("drive: enable input")))
        paths.append(Path(before, (Part("make", "K4"),), after))
    note = msg(
        "K4 must drop within 15 ms. Join the 0 V of all members. One emergency stop must stop all "
        "drives. Connect all boards to one Ethernet switch."
    )
    return Sheet(msg("The group's stop wire"), paths, [note])


def sheets(axis: Axis, board: BoardFile) -> list[Sheet]:
    found = [_safety(axis, board), _power(axis), _stop_wire(axis)]
    all_wires = list(wires(axis, board))
    for device in dict.fromkeys(wire.device for wire in all_wires):
        for title, outputs in (
            (msg("{0}: inputs", device), False),
            (msg("{0}: outputs", device), True),
        ):
            paths = [
                wire.path
                for wire in all_wires
                if wire.device == device and wire.key.startswith("outputs") == outputs
            ]
            notes = board.model.notes[outputs] if device == board_title(board) else ""
            found.append(Sheet(title, paths, [notes] * bool(notes)))
    return [sheet for sheet in (*found, _buses(axis, board)) if sheet.paths]
