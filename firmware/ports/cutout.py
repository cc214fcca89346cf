"""PIO 1 owns the motor's outputs, and drops them without the processor.

One state machine watches each limit switch, and a third counts down unless it is renewed. One that
has tripped raises its flag and holds the pins low, until `reset`.
"""

from typing import TYPE_CHECKING, Any

import rp2
from machine import Pin, mem32

from jackguard.shared import params, signals

if TYPE_CHECKING:
    from rp2.asm_pio import (
        irq,
        jmp,
        label,
        mov,
        not_y,
        null,
        pin,
        pins,
        rel,
        set,
        wrap_target,
        x,
        x_dec,
        y,
    )

    from jackguard.shared.wiring import Wiring

# PIO 1's registers. They are the same on the RP2040 and the RP2350.
_IRQ = 0x50300030  # the flags; the first two are numbered as IN_LOWER and IN_UPPER
_SM0_PINCTRL = 0x503000DC
_SM_BYTES = 24
_OUT_TO_ALL_PINS = 32 << 20  # which reaches only those that PIO 1 was given
_RAN_OUT = 4

_PULL = 0x80A0
_MOV_PINS_OSR = 0xA007
_MOV_X_Y = 0xA022
_MOV_Y_OSR = 0xA047
_SET_Y = 0xE040

_WATCH_HZ = 32_000  # eight samples in a row span 0.66 ms, and the pins are low within 0.94 ms
_TIMER_HZ = 4000


def _watch() -> Any:
    @rp2.asm_pio()
    def program() -> None:
        # y is 1 if the switch is active while its pin is low.
        label("clear")
        set(x, 7)
        label("look")
        jmp(pin, "high")
        jmp(not_y, "clear")
        jmp(x_dec, "look")
        jmp("trip")
        label("high")
        jmp(not_y, "count")
        jmp("clear")
        label("count")
        jmp(x_dec, "look")
        label("trip")
        irq(rel(0))
        wrap_target()
        mov(pins, null)

    return program


def _timer() -> Any:
    @rp2.asm_pio(set_init=rp2.PIO.OUT_LOW)
    def program() -> None:
        # y holds the time, in clocks.
        mov(x, y)
        label("count")
        jmp(x_dec, "count")
        irq(rel(0))
        wrap_target()
        mov(pins, null)

    return program


class Cutout:
    def __init__(self, wiring: "Wiring") -> None:
        watch, count_down = _watch(), _timer()
        self._masks = []
        for bit, number in wiring["outputs"].items():
            if bit & signals.MOTOR_OUTPUTS:
                self._masks.append((bit, 1 << number))
                # Each start hands one more pin to the PIO, as an output that is low.
                timer = rp2.StateMachine(6, count_down, freq=_TIMER_HZ, set_base=Pin(number))
        self._timer = timer
        self._machines = [
            rp2.StateMachine(4 + n, watch, freq=_WATCH_HZ, jmp_pin=Pin(wiring["inputs"][1 << n]))
            for n in range(2)
        ] + [timer]
        for n in range(3):
            mem32[_SM0_PINCTRL + _SM_BYTES * n] = _OUT_TO_ALL_PINS
        self._load(params.EXPIRY_MS * _TIMER_HZ // 1000, _MOV_Y_OSR)

    def _load(self, word: int, instruction: int) -> None:
        timer = self._timer
        timer.put(word)
        timer.exec(_PULL)
        timer.exec(instruction)

    def put(self, bits: int) -> None:
        levels = 0
        for bit, mask in self._masks:
            if bits & bit:
                levels |= mask
        if levels:
            self._timer.active(1)
        self._load(0 if mem32[_IRQ] else levels, _MOV_PINS_OSR)

    def watch(self, switches: int, active_low: int) -> None:
        for n in range(2):
            if switches >> n & 1:
                self._machines[n].exec(_SET_Y | active_low >> n & 1)
                self._machines[n].active(1)

    def renew(self) -> int:
        self._timer.exec(_MOV_X_Y)
        flags: int = mem32[_IRQ]
        return signals.EXPIRED if flags & _RAN_OUT else flags

    def reset(self) -> None:
        self.put(0)
        for machine in self._machines:
            machine.active(0)
            machine.restart()
        mem32[_IRQ] = 7
