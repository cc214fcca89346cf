"""What the interface needs of the controller. Types only."""

from typing import Protocol

from jackguard.firmware.control.axis import Axis
from jackguard.firmware.hal import Board
from jackguard.firmware.interface.access import Access
from jackguard.firmware.sensors.pins import Pins
from jackguard.firmware.storage.days import Days
from jackguard.firmware.storage.store import Store


class Device(Protocol):
    board: Board
    pins: Pins
    store: Store
    access: Access
    days: Days | None  # None on a board that keeps no history
    axis: Axis | None  # None without an active configuration
    cyclic: bool  # a port has been given a control word

    def state(self) -> int: ...
    def in_motion(self) -> bool: ...
    def stop(self) -> None: ...
    def save(self) -> bool: ...
    def build(self) -> None: ...
    def hand_over(self) -> None: ...
    def set_line(self, source: int, baud: int, option: int) -> int: ...


class Port(Protocol):
    """What the control word needs of its session."""

    source: int
    control: bytearray
    rose: int
    target_um: int
    by_word: bool

    def beat(self) -> None: ...
    def silent_ms(self) -> int: ...
    def unwritten_ms(self) -> int: ...
    def report(self, result: int, value: int) -> None: ...
