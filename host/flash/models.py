"""What each board makes of its chip's pins: those that it keeps, and its terminals."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from jackguard.host.flash.chips import Limit, Use, objection
from jackguard.host.language import msg
from jackguard.shared.wiring import EthernetPins

_SPECIAL = (
    "tx",
    "rx",
    "driver_enable",
    "speed",
    "sda",
    "scl",
    "temperature",
)  # on no plain terminal


@dataclass(frozen=True)
class Terminal:
    pin: int
    uses: Collection[Use]
    key: str | None = None  # the one key that it serves, if it is made for one


@dataclass(frozen=True)
class Image:
    """The build of MicroPython that a board needs."""

    download: str  # its name on micropython.org
    reason: str
    machine: str = ""  # how `os.uname().machine` must start
    most_disk_kb: int | None = None
    pin: int = 0  # one that it must know


@dataclass(frozen=True)
class Model:
    chips: Collection[str]
    limits: tuple[Limit, ...] = ()
    # Of a board in a case, which has no other pins.
    terminals: Mapping[str, Terminal] = field(default_factory=dict)
    # Keys that its circuit decides; a line's are those of `[bus]` and `[drive]` alike.
    fixed: Mapping[str, object] = field(default_factory=dict)
    internal_pulls: bool = True
    title: str = ""  # of a board that can be bought
    ethernet: EthernetPins | None = None
    input_hz: int = 100_000  # what its inputs follow, as far as is known
    speed_pwm_hz: int | None = None  # of its own 0 to 10 V output
    # For the wiring sheet: on its inputs, and on its outputs.
    notes: tuple[str, str] = (
        msg("Each input goes through an optocoupler, and each current loop through an isolator."),
        msg(
            "Each output drives a relay, and needs a pull-down. The contact drawn is that relay's."
        ),
    )
    shunt_ohms: int | None = None  # the resistor that would give its current inputs' readings
    image: Image | None = None
    ethernet_image: Image | None = None  # if it needs another one for its Ethernet

    def objection(self, key: str, pin: int, use: Use) -> str | None:
        if not self.terminals:
            return objection(self.limits, pin, use)
        for name, terminal in self.terminals.items():
            if terminal.pin == pin:
                fits = use in terminal.uses and terminal.key == (key if key in _SPECIAL else None)
                return None if fits else msg("{0} is not made for that", name)
        return msg("GPIO {0} has no terminal on this board", pin)

    def name_of(self, pin: int) -> str:
        return next((name for name, t in self.terminals.items() if t.pin == pin), str(pin))


def _numbered(name: str, pins: Collection[int], *uses: Use, first: int = 1) -> dict[str, Terminal]:
    return {f"{name}{n}": Terminal(pin, uses) for n, pin in enumerate(pins, first)}


def _rs485(tx: int, rx: int) -> dict[str, Terminal]:
    return {"TX": Terminal(tx, (Use.SIGNAL,), "tx"), "RX": Terminal(rx, (Use.INPUT,), "rx")}


_RELAYS = msg("Use the COM and NO terminals of each relay. Put a suppressor across each coil.")
_RP2 = ("rp2040", "rp2350")

_PICO = (
    Limit((23, 24, 29), msg("serves the Pico's own power supply")),
    Limit((25,), msg("is the Pico's LED"), (Use.LED,)),
)
MODELS = {
    "pico": Model(_RP2, _PICO),
    "w5500-evb-pico": Model(
        _RP2,
        (*_PICO, Limit(range(16, 22), msg("serves the Ethernet chip"))),
        ethernet=EthernetPins(spi=0, sck=18, mosi=19, miso=16, select=17, reset=20),
    ),
    "pico-w": Model(_RP2, (Limit((23, 24, 25, 29), msg("serves the Pico W's radio")),)),
    "esp32-devkit": Model(("esp32",)),
    "esp32-s3-devkit": Model(
        ("esp32-s3",),
        (
            Limit(range(33, 38), msg("serves the module's memory, or has no pin")),
            Limit((38, 48), msg("is the DevKit's colour LED")),
        ),
    ),
    # From iono_pins.h in Sfera Labs' repository iono-rp.
    "iono-rp": Model(
        ("rp2040",),
        terminals={
            **_numbered("DI", (26, 27, 28, 29), Use.INPUT, Use.ANALOGUE),
            **_numbered("DI", (24, 23), Use.INPUT, first=5),
            **_numbered("DO", (13, 12, 11, 10), Use.OUTPUT, Use.LED),
            "AO1": Terminal(8, (Use.OUTPUT,), "speed"),
            **_rs485(16, 17),
            "TXEN": Terminal(25, (Use.OUTPUT,), "driver_enable"),
        },
        fixed={"closed_level": "high", "driver_enable": 25, "driver_enable_level": "low"},
        internal_pulls=False,
        title="Sfera Labs Iono RP",
        speed_pwm_hz=1000,
        notes=(
            msg(
                "Join the inputs' GND to 0 V. Set each of DI1 to DI4 to digital, or to current for "
                "4 to 20 mA. Those read up to 20 mA only, and take more for a broken sensor."
            ),
            _RELAYS,
        ),
        shunt_ohms=165,  # its MicroPython library takes full scale for 20 mA
    ),
    # From arduino-pico's variant of this board, and Cytron's example programs.
    "cytron-iriv": Model(
        ("rp2350",),
        terminals={
            **_numbered("DI", range(11), Use.INPUT, first=0),
            **_numbered("DO", range(12, 16), Use.OUTPUT, Use.LED, first=0),
            **_numbered("AN", (26, 27), Use.ANALOGUE, first=0),
            **_rs485(24, 25),
            "SDA": Terminal(16, (Use.I2C,), "sda"),
            "SCL": Terminal(17, (Use.I2C,), "scl"),
        },
        fixed={"closed_level": "high"},
        internal_pulls=False,
        title="Cytron IRIV IO Controller",
        input_hz=5000,
        notes=(
            msg("Join the inputs' commons to 0 V. Set the switch of AN0 and AN1 to current."),
            msg(
                "The outputs are solid-state. Check their rating, and put a diode across each coil."
            ),
        ),
        ethernet=EthernetPins(spi=0, sck=22, mosi=19, miso=20, select=21, reset=23),
        shunt_ohms=77,  # 248 Ω, a divider of 5 to 16, and 3.32 V at full scale
        image=Image(
            "SEEED_XIAO_RP2350",
            msg("its flash has 2 MB, and a file system for more would overwrite MicroPython"),
            machine=msg("Seeed XIAO RP2350"),
            most_disk_kb=1408,
        ),
    ),
    # From DEV_Config.h and Serial.c of Waveshare's example programs.
    "waveshare-rp2350-8di-8ro": Model(
        ("rp2350",),
        terminals={
            **_numbered("DI", range(9, 17), Use.INPUT),
            **_numbered("CH", range(17, 25), Use.OUTPUT, Use.LED),
            **_rs485(4, 5),
            "SDA": Terminal(6, (Use.I2C,), "sda"),
            "SCL": Terminal(7, (Use.I2C,), "scl"),
        },
        fixed={"closed_level": "low"},
        title="Waveshare RP2350-ETH-8DI-8RO",
        notes=(
            msg("Join the inputs' COM to 0 V, and leave DGND free. No source confirms that."),
            _RELAYS,
        ),
        # From MicroPython's definition of this board.
        ethernet=EthernetPins(spi=0, sck=34, mosi=35, miso=36, select=33, reset=25),
        ethernet_image=Image(
            "WEACTSTUDIO_RP2350B_CORE",
            msg("its Ethernet chip is on pins that only a build for the RP2350B knows"),
            pin=36,
        ),
    ),
    # A board of the user's own, which only its chip's rules bind.
    "custom": Model((*_RP2, "esp32", "esp32-s3")),
}
