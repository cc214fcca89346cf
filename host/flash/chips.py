"""What each chip's pins can do. What a board makes of them is in models.py."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from jackguard.host.language import msg


class Use(Enum):
    INPUT = auto()
    OUTPUT = auto()  # must be off from reset on
    SIGNAL = auto()  # an output that may twitch at reset: a UART's TX
    LED = auto()
    PULSES = auto()  # for a watchdog relay, which ignores a steady level
    I2C = auto()
    ANALOGUE = auto()


@dataclass(frozen=True)
class Limit:
    pins: Collection[int]
    reason: str
    allowed: Collection[Use] = ()


def objection(limits: Iterable[Limit], pin: int, use: Use) -> str | None:
    barring = (limit for limit in limits if pin in limit.pins and use not in limit.allowed)
    return next((msg("GPIO {0} {1}", pin, limit.reason) for limit in barring), None)


@dataclass(frozen=True)
class Chip:
    name: str  # as MicroPython ends its `machine` string, with or without the hyphen
    target: str  # of the bundler
    board_class: str  # in firmware/ports/
    default_board: str
    default_model: str
    oldest_micropython: tuple[int, int]
    pins: Collection[int]
    analogue: Collection[int]
    limits: tuple[Limit, ...]
    # UART number -> its TX and RX pins; empty if any pin will do.
    uarts: Mapping[int, tuple[Collection[int], Collection[int]]]
    outputs_expire: bool = False
    has_room: bool = True  # in its heap, for I/O modules, Ethernet and the operator's outputs
    pulls_down: bool = True
    no_pull: Collection[int] = ()

    def objection(self, pin: int, use: Use) -> str | None:
        if pin not in self.pins:
            return msg("the {0} has no GPIO {1}", self.name, pin)
        if reason := objection(self.limits, pin, use):
            return reason
        if use is Use.ANALOGUE and pin not in self.analogue:
            return msg("GPIO {0} has no analogue converter", pin)
        return None


def no_room(chip: Chip, feature: str) -> str:
    return msg("the {0} has no room for {1}. The board cytron-iriv has", chip.name, feature)


_STRAPPING = msg("is a strapping pin: the wrong level at reset stops the boot")
_RP2040 = Chip(
    name="RP2040",
    target="rp2",
    board_class="rp2040.Rp2040Board",
    default_board="pico",
    default_model="pico",
    oldest_micropython=(1, 25),
    pins=range(30),
    analogue=range(26, 30),
    limits=(),
    uarts={0: ((0, 12, 16, 28), (1, 13, 17, 29)), 1: ((4, 8, 20, 24), (5, 9, 21, 25))},
    outputs_expire=True,
)

CHIPS = {
    "rp2040": _RP2040,
    # The RP2350B has more pins, which the port does not reach, and its converter is on those.
    "rp2350": replace(
        _RP2040,
        name="RP2350",
        target="rp2350",
        board_class="rp2350.Rp2350Board",
        default_board="pico2",
        pulls_down=False,  # erratum E9
    ),
    "esp32": Chip(
        name="ESP32",
        target="esp32",
        board_class="esp32.Esp32Board",
        default_board="esp32",
        default_model="esp32-devkit",
        oldest_micropython=(1, 26),
        pins=(*range(20), 21, 22, 23, 25, 26, 27, *range(32, 40)),
        analogue=(4, 13, 14, 25, 26, 27, *range(32, 40)),
        limits=(
            Limit(range(6, 12), msg("is wired to the flash")),
            Limit((1, 3), msg("is the USB service port")),
            Limit((0,), _STRAPPING),
            Limit((12,), _STRAPPING, (Use.PULSES,)),  # low at reset, as its pull-down makes it
            Limit((2,), msg("is a strapping pin, fit only for the LED"), (Use.LED, Use.PULSES)),
            Limit(
                (5, 15),
                msg("is a strapping pin, and is high at reset"),
                (Use.INPUT, Use.LED, Use.I2C),
            ),
            Limit((14,), msg("is high at reset"), set(Use) - {Use.OUTPUT}),
            Limit(range(34, 40), msg("is input-only"), (Use.INPUT, Use.ANALOGUE)),
        ),
        uarts={},
        no_pull=range(34, 40),
        has_room=False,
    ),
    "esp32-s3": Chip(
        name="ESP32-S3",
        target="esp32s3",
        board_class="esp32s3.Esp32S3Board",
        default_board="esp32-s3",
        default_model="esp32-s3-devkit",
        oldest_micropython=(1, 26),
        pins=(*range(22), *range(26, 49)),
        analogue=range(1, 21),
        limits=(
            Limit(range(26, 33), msg("is wired to the flash")),
            Limit((43, 44), msg("is the UART service port")),
            Limit((19, 20), msg("is the chip's own USB port")),
            Limit((0, 3, 45, 46), _STRAPPING),
            Limit((18, 39), msg("can be high at reset"), set(Use) - {Use.OUTPUT}),
        ),
        uarts={},
    ),
}
