"""The board file: which pin does what, and the bus's line settings."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from jackguard.host import tomlfile
from jackguard.host.axis.network import NetworkSettings
from jackguard.host.errors import BadInput
from jackguard.host.flash.chips import CHIPS, Chip, Use, no_room
from jackguard.host.flash.models import MODELS, Image, Model
from jackguard.host.language import msg
from jackguard.host.modules.signals import CHANNELS, bit
from jackguard.host.text import read_text
from jackguard.shared import codes
from jackguard.shared.wiring import LinePins, Network, Wiring

VERSION = 1
_PARITIES = ("none", "odd", "even")
_CLOCK_ADDRESSES = {"pcf85063": 0x51, "ds3231": 0x68}
NOT_PINS = {
    *("unit", "baud", "parity", "stop_bits", "driver_enable_level"),
    *("closed_level", "speed_pwm_hz", "shunt_ohms", "chip"),
}


def _pin_number(value: object) -> object:
    """Takes "GP4" and "GPIO4", as they are printed on a board."""
    return value.strip().upper().lstrip("GPIO ") or value if isinstance(value, str) else value


def _word(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


Pin = Annotated[int, BeforeValidator(_pin_number)]
_Word = BeforeValidator(_word)
Level = Annotated[Literal["low", "high"], _Word]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Line(_Section):
    tx: Pin | None = None
    rx: Pin | None = None
    driver_enable: Pin | None = None
    driver_enable_level: Level = "high"


class Bus(Line):
    unit: int = Field(default=1, ge=1, le=247)
    baud: Literal[2400, 4800, 9600, 19200, 38400, 57600, 115200] = 19200
    parity: Annotated[Literal["none", "odd", "even"], _Word] = "even"
    stop_bits: Literal[1, 2] = 1


class Encoder(_Section):
    a: Pin
    b: Pin | None = None


class Inputs(_Section):
    closed_level: Level = "low"
    lower: Pin
    upper: Pin
    stop: Pin
    service: Pin = Field(description=msg("without the service key a new board takes no parameters"))
    up: Pin | None = None
    down: Pin | None = None
    reset: Pin | None = None
    emergency_stop: Pin | None = None
    ptc: Pin | None = None
    rotation: Pin | None = None
    drive_fault: Pin | None = None
    wear_1: Pin | None = None
    wear_2: Pin | None = None
    wear_3: Pin | None = None
    wear_4: Pin | None = None
    contactor: Pin | None = None
    position_1: Pin | None = None
    position_2: Pin | None = None
    position_3: Pin | None = None
    position_4: Pin | None = None
    group: Pin | None = None


class Outputs(_Section):
    enable: Pin
    brake: Pin | None = None
    healthy: Pin | None = None
    led: Pin | None = None
    forward: Pin | None = None
    reverse: Pin | None = None
    moving: Pin | None = None
    in_position: Pin | None = None
    warning: Pin | None = None
    ready: Pin | None = None
    lamp: Pin | None = None
    service_due: Pin | None = None
    seated: Pin | None = None
    speed: Pin | None = None
    alive: Pin | None = None
    speed_pwm_hz: int = Field(2000, ge=100, le=20_000)


class Analogue(_Section):
    temperature: Pin | None = None
    load: Pin | None = None
    gap_1: Pin | None = None
    gap_2: Pin | None = None
    gap_3: Pin | None = None
    gap_4: Pin | None = None
    position: Pin | None = None


class CurrentLoops(_Section):
    shunt_ohms: int = Field(default=150, ge=100, le=150)


class Clock(_Section):
    chip: Annotated[Literal["pcf85063", "ds3231"], _Word]
    sda: Pin
    scl: Pin


class Settings(_Section):
    chip: Annotated[Literal["rp2040", "rp2350", "esp32", "esp32-s3"], _Word]
    model: Annotated[str, _Word] | None = None
    bus: Bus = Bus()
    drive: Line | None = None
    encoder: Encoder | None = None
    inputs: Inputs
    outputs: Outputs
    analogue: Analogue = Analogue()
    current_loops: CurrentLoops = CurrentLoops()
    clock: Clock | None = None
    ethernet: NetworkSettings | None = None  # off without this section


@dataclass(frozen=True)
class BoardFile:
    source: str
    text: str
    settings: Settings

    @property
    def chip(self) -> Chip:
        return CHIPS[self.settings.chip]

    @property
    def model(self) -> Model:
        return MODELS[self.settings.model or self.chip.default_model]

    def wiring(self) -> Wiring:
        settings = self.settings
        bus, encoder, clock = settings.bus, settings.encoder, settings.clock
        outputs = _pins(settings.outputs)
        speed, alive = outputs.pop("speed", None), outputs.pop("alive", None)
        inputs = [pin for _, pin, use in pin_uses(settings) if use is Use.INPUT]
        return Wiring(
            unit=bus.unit,
            baud=bus.baud,
            parity=_PARITIES.index(bus.parity),
            stop_bits=bus.stop_bits,
            bus=self._line(bus, 1),
            drive=self._line(settings.drive, 2),
            encoder=(encoder.a, encoder.a if encoder.b is None else encoder.b) if encoder else None,
            closed_level=int(settings.inputs.closed_level == "high"),
            no_pull=[pin for pin in inputs if not self._pulls(pin)],
            inputs={bit("IN", name): pin for name, pin in _pins(settings.inputs).items()},
            outputs={bit("OUT", name): pin for name, pin in outputs.items()},
            analogue={CHANNELS.index(name): pin for name, pin in _pins(settings.analogue).items()},
            shunt_ohms=self.model.shunt_ohms or settings.current_loops.shunt_ohms,
            speed=speed,
            speed_pwm_hz=settings.outputs.speed_pwm_hz,
            alive=alive,
            clock=(_CLOCK_ADDRESSES[clock.chip], clock.sda, clock.scl) if clock else None,
        )

    @property
    def image(self) -> Image | None:
        return self.model.image or (self.model.ethernet_image if self.settings.ethernet else None)

    def objection(self, key: str, pin: int) -> str | None:
        """Why this pin cannot serve a key such as "inputs.lower"."""
        use, name = _use(key), key.partition(".")[2]
        return self.chip.objection(pin, use) or self.model.objection(name, pin, use)

    @property
    def kind(self) -> int:
        """Its chip, as a codes.BOARD_*."""
        return codes.BOARDS.number(self.settings.chip.replace("-", "_"))

    def network(self) -> Network | None:
        return self.settings.ethernet.network() if self.settings.ethernet else None

    def _pulls(self, pin: int) -> bool:
        spoilt = self.settings.inputs.closed_level == "high" and not self.chip.pulls_down
        return self.model.internal_pulls and not spoilt and pin not in self.chip.no_pull

    def _line(self, line: Line | None, any_uart: int) -> LinePins | None:
        if line is None or line.tx is None or line.rx is None:
            return None
        uart = _uart(self.chip, line)
        return LinePins(
            uart=any_uart if uart is None else uart,
            tx=line.tx,
            rx=line.rx,
            rx_pull=line.rx not in self.chip.no_pull,
            driver_enable=line.driver_enable,
            enable_level=int(line.driver_enable_level == "high"),
        )

    def idle_levels(self) -> dict[int, int]:
        """The pins that are switched off before anything else runs, each with its level then."""
        uses = pin_uses(self.settings)
        levels = {pin: 0 for _, pin, use in uses if use in (Use.OUTPUT, Use.PULSES)}
        for line in _lines(self.settings).values():
            if line.driver_enable is not None and line.driver_enable_level == "low":
                levels[line.driver_enable] = 1
        return levels

    def pins_held_low(self) -> list[int]:
        return [pin for pin, level in self.idle_levels().items() if not level]

    def cautions(self) -> list[str]:
        """The hardware that this board needs and that no software can see."""
        cautions = []
        if not self.chip.outputs_expire:
            alive = self.settings.outputs.alive
            cautions.append(
                msg(
                    "An {0} leaves enable and brake on if its firmware hangs, so it needs a "
                    "watchdog relay{1} See docs/manual/boards.md.",
                    self.chip.name,
                    msg(
                        ". Give outputs.alive a pin in the board file, and connect the relay there."
                    )
                    if alive is None
                    else msg(" on GPIO {0}.", alive),
                )
            )
        floating = self.model.internal_pulls and not self.chip.pulls_down
        if self.settings.inputs.closed_level == "high" and floating:
            cautions.append(
                msg(
                    "The {0}'s own pull-downs do not hold a pin low (erratum E9). Each input "
                    "needs 8.2 kΩ or less to ground, or a broken wire reads as a closed contact.",
                    self.chip.name,
                )
            )
        return cautions


def built_in_boards() -> list[str]:
    names = (entry.name for entry in resources.files("jackguard.catalogues.boards").iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def load_board(name_or_path: str | Path) -> BoardFile:
    """A built-in board by its name, or a user's file."""
    name = str(name_or_path)
    names = built_in_boards()
    if name.lower() in names:
        entry = resources.files("jackguard.catalogues.boards") / f"{name.lower()}.toml"
        return parse_board(entry.read_text(encoding="utf-8"), name.lower())
    if not Path(name).suffix and not Path(name).exists():
        raise BadInput(
            msg(
                'there is no board "{0}"; did you mean "{1}"? Give a board file, or one of {2}',
                name,
                tomlfile.nearest(name, names),
                msg(", ").join(names),
            )
        )
    return parse_board(read_text(name), name)


def parse_board(text: str, source: str) -> BoardFile:
    data = tomlfile.parse_toml(text, source)
    tomlfile.check_version(data, source, VERSION)
    model = _model(data, source)
    named = _with_pins(data, model, source) if model else data
    board = BoardFile(source, text, tomlfile.validate(Settings, named, source))
    if board.settings.chip not in board.model.chips:
        chips = msg(" or ").join(f'"{chip}"' for chip in board.model.chips)
        raise BadInput(
            msg('{0}: model = "{1}" needs chip = {2}', source, board.settings.model, chips)
        )
    problems = [*_pin_problems(board), *_line_problems(board), *_circuit_problems(board)]
    if problems:
        raise BadInput(msg("\n").join(msg("{0}: {1}", source, problem) for problem in problems))
    return board


def _model(data: Mapping[str, Any], source: str) -> Model | None:
    if "model" not in data:
        return None
    name = str(data["model"]).strip().lower()
    if name not in MODELS:
        raise BadInput(
            msg(
                '{0}: model = "{1}": choose one of {2}',
                source,
                str(data["model"])[:80],
                msg(", ").join(MODELS),
            )
        )
    return MODELS[name]


def _with_pins(data: Mapping[str, Any], model: Model, source: str) -> dict[str, Any]:
    """With each terminal's name replaced by its GPIO number."""
    named = dict(data)
    for title, section in data.items():
        if model.terminals and isinstance(section, Mapping) and title != "ethernet":
            named[title] = dict(section)
            for key, value in section.items():
                if key in NOT_PINS or not isinstance(value, str):
                    continue
                if terminal := model.terminals.get(value.replace(" ", "").upper()):
                    named[title][key] = terminal.pin
                elif not str(_pin_number(value)).isdigit():
                    raise BadInput(
                        msg(
                            '{0}: {1}.{2} = "{3}": the terminals of this board are {4}',
                            source,
                            title,
                            key,
                            value,
                            msg(", ").join(model.terminals),
                        )
                    )
    return named


def _pins(section: BaseModel) -> dict[str, int]:
    return section.model_dump(exclude=NOT_PINS, exclude_none=True)


def _use(key: str) -> Use:
    title, _, name = key.partition(".")
    by_name = {"tx": Use.SIGNAL, "driver_enable": Use.OUTPUT, "led": Use.LED, "alive": Use.PULSES}
    by_section = {"outputs": Use.OUTPUT, "analogue": Use.ANALOGUE, "clock": Use.I2C}
    return by_name.get(name, by_section.get(title, Use.INPUT))


def pin_uses(settings: Settings) -> Iterator[tuple[str, int, Use]]:
    for title, section in settings:
        if isinstance(section, _Section):
            for name, pin in _pins(section).items():
                yield f"{title}.{name}", pin, _use(f"{title}.{name}")


def _pin_problems(board: BoardFile) -> Iterator[str]:
    chip, model = board.chip, board.model
    uses = list(pin_uses(board.settings))
    taken = {pin for _, pin, _ in uses}
    users: dict[int, str] = {}

    for key, pin, _ in uses:
        name = model.name_of(pin)
        problem = board.objection(key, pin)
        if not problem and users.setdefault(pin, key) != key:
            problem = msg(
                "{0} is already {1}", msg("GPIO {0}", pin) if name.isdigit() else name, users[pin]
            )
        if problem:
            fit = [other for other in chip.pins if not board.objection(key, other)]
            free = [other for other in fit if other not in taken]
            listed = _listed(map(model.name_of, free or fit))
            remedy = msg("Free for it: {0}", listed) if free else msg("Free one of {0}", listed)
            yield msg(
                "{0} = {1}: {2}. {3}",
                key,
                name,
                problem,
                remedy if fit else msg("This board has no pin for it"),
            )


def _uart(chip: Chip, line: Line) -> int | None:
    return next((n for n, (tx, rx) in chip.uarts.items() if line.tx in tx and line.rx in rx), None)


def _lines(settings: Settings) -> dict[str, Line]:
    """A `[bus]` without pins holds only the address, for the service port."""
    lines: dict[str, Line] = {"bus": settings.bus} if _pins(settings.bus) else {}
    return lines | ({"drive": settings.drive} if settings.drive else {})


def _line_problems(board: BoardFile) -> Iterator[str]:
    settings, chip = board.settings, board.chip
    lines = _lines(settings)
    uarts = {title: _uart(chip, line) for title, line in lines.items()}
    choices = msg("; ").join(
        msg("UART {0} has tx on {1} and rx on {2}", n, _listed(tx), _listed(rx))
        for n, (tx, rx) in chip.uarts.items()
    )
    for title, line in lines.items():
        if line.tx is None or line.rx is None:
            yield (
                msg("{0}.tx is missing", title)
                if line.tx is None
                else msg("{0}.rx is missing", title)
            )
        elif chip.uarts and uarts[title] is None:
            yield msg(
                "{0}: tx = {1} and rx = {2} are not one UART's pins. {3}",
                title,
                line.tx,
                line.rx,
                choices,
            )
    if uarts.get("bus") is not None and uarts["bus"] == uarts.get("drive"):
        if board.model.terminals:
            yield msg("this board has one RS-485 port: give its pins to [bus] or to [drive]")
        else:
            yield msg("bus and drive are both on UART {0}. {1}", uarts["bus"], choices)
    outputs = settings.outputs
    directions = (outputs.forward, outputs.reverse)
    if None in directions and any(pin is not None for pin in (*directions, outputs.speed)):
        yield msg("outputs: forward and reverse go together, and speed needs both")
    elif None in directions and not settings.drive:
        yield msg("no link to the drive: add a [drive] section, or outputs forward and reverse")


def _circuit_problems(board: BoardFile) -> Iterator[str]:
    settings, chip = board.settings, board.chip
    sections = {"inputs": settings.inputs, **_lines(settings)}
    for title, section in sections.items():
        for key, value in section:
            wanted = board.model.fixed.get(key, value)
            if value != wanted:
                shown = board.model.name_of(wanted) if isinstance(wanted, int) else wanted
                yield msg('{0}.{1} must be "{2}" on this board', title, key, shown)
    if settings.ethernet and not board.model.ethernet:
        having = (name for name, model in MODELS.items() if model.ethernet)
        yield msg("ethernet: this board has none. These have: {0}", _listed(having))
    if not chip.has_room:
        for name in ("ready", "lamp", "service_due", "seated"):
            if getattr(settings.outputs, name) is not None:
                yield msg("outputs.{0}: {1}", name, no_room(chip, msg("this output")))
    if chip.outputs_expire and settings.outputs.alive is not None:
        yield msg("outputs.alive: the {0}'s outputs expire by themselves. Leave it out", chip.name)
    if chip.outputs_expire and settings.current_loops != CurrentLoops():
        yield msg("current_loops.shunt_ohms must be 150 on an {0}", chip.name)


def _listed(pins: Iterable[object]) -> str:
    return msg(", ").join(map(str, pins))
