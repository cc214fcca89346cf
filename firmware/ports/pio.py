"""The encoder's counter and the RS-485 drivers' timers. They fill the state machines of PIO 0."""

from typing import TYPE_CHECKING, Any, cast

import rp2
from machine import Pin

from jackguard.shared.native import Ptr32, viper

if TYPE_CHECKING:
    from rp2.asm_pio import jmp, label, mov, osr, pin, pins, pull, set, wait, x, x_dec, y_dec

# PIO 0's registers, as word offsets. They are the same on the RP2040 and the RP2350.
_PIO0 = 0x50200000
_FSTAT = 1
_RXF0 = 8
_SM0_INSTR = 0x36
_SM_WORDS = 6
_RXEMPTY = 0x100

_IN_X_24 = 0x4038
_IN_Y_24 = 0x4058
CLOCKS_PER_BIT = 32  # of `one_shot`


def _edges() -> Any:
    @rp2.asm_pio(autopush=True, push_thresh=24)
    def program() -> None:
        # Each edge of one channel takes one from x or from y, by the level of the other channel.
        # It needs at most 4 clocks, and an edge that is taken back is counted back.
        label("low")
        wait(1, pin, 0)
        jmp(pin, "rose_behind")
        jmp(x_dec, "high")
        jmp("high")
        label("rose_behind")
        jmp(y_dec, "high")
        label("high")
        wait(0, pin, 0)
        jmp(pin, "fell_ahead")
        jmp(y_dec, "low")
        jmp("low")
        label("fell_ahead")
        jmp(x_dec, "low")

    return program


def one_shot(on: int) -> Any:
    """The program for a pin whose level is `on` while its driver is on."""

    @rp2.asm_pio(set_init=rp2.PIO.OUT_LOW if on else rp2.PIO.OUT_HIGH)
    def program() -> None:
        # One word switches it on. The next says for how many more bit times, less one.
        pull()
        set(pins, on)
        pull()
        mov(x, osr)
        label("hold")
        jmp(x_dec, "hold").delay(CLOCKS_PER_BIT - 1)
        set(pins, 1 - on)

    return program


def start_counter(a: Pin, b: Pin) -> None:
    """One state machine for each channel, so the two pins need not be neighbours."""
    program = _edges()
    rp2.StateMachine(0, program, in_base=a, jmp_pin=b).active(1)
    rp2.StateMachine(1, program, in_base=b, jmp_pin=a).active(1)


@viper
def count() -> int:
    """Four to a pulse, upward while A leads, modulo 2**24."""
    registers: Ptr32 = cast("Ptr32", _PIO0)
    total = 0
    for read in range(4):
        machine = read >> 1
        registers[_SM0_INSTR + _SM_WORDS * machine] = _IN_Y_24 if read & 1 else _IN_X_24
        while registers[_FSTAT] & (_RXEMPTY << machine):
            pass
        edges = registers[_RXF0 + machine]
        # x counts down while the machine's own channel leads, y while the other does.
        total += edges if (read & 1) != machine else 0 - edges
    return total & 0xFFFFFF


@viper
def edges() -> int:
    """Of channel A, whichever leads, modulo 2**24."""
    registers: Ptr32 = cast("Ptr32", _PIO0)
    total = 0
    for read in range(2):
        registers[_SM0_INSTR] = _IN_Y_24 if read else _IN_X_24
        while registers[_FSTAT] & _RXEMPTY:
            pass
        total -= registers[_RXF0]
    return total & 0xFFFFFF
