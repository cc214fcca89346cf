"""The ESP32's bundle on the emulated Pico, which has the same 32-bit words.

A few lines, run ahead of it, imitate the ESP32's built-in modules with the Pico's hardware. They
stand for C code, and for buffers that an ESP32 keeps outside its heap. It keeps machine code
outside too (`esp_native_code_commit` in MicroPython's ports/esp32); here it stays bytecode.
"""

from dataclasses import replace

from jackguard.hil.benches.emulated import disk
from jackguard.host.bundle import TARGETS, compile_modules
from jackguard.host.flash.boardfile import BoardFile
from jackguard.host.flash.chips import CHIPS, Chip
from jackguard.host.flash.install import Release

# A littlefs cache is four programs of the flash (extmod/vfs_lfsx.c): 256 bytes each on a Pico, and
# 32 on an ESP32. The file system has two, and so many files hold one: record, tally and the last.
LARGER_CACHES_BYTES = (2 + 3) * 4 * (256 - 32)

BUILT_INS = """\
import machine as real, pio, rp2, sys
class esp:
    LOG_NONE = 0
    def osdebug(uart, level): pass
class esp32:
    class RMT:
        program = pio.one_shot(1)
        def __init__(self, channel, pin, resolution_hz, idle_level):
            hz = resolution_hz * pio.CLOCKS_PER_BIT
            self.timer = rp2.StateMachine(2 + channel, self.program, freq=hz, set_base=pin)
            self.timer.active(1)
        def write_pulses(self, ticks, levels):
            if levels[0]:
                self.timer.put(0)
                self.timer.put(ticks * len(levels))
class machine:
    PWRON_RESET, HARD_RESET, WDT_RESET, SOFT_RESET = real.PWRON_RESET, -1, real.WDT_RESET, -2
    Pin, PWM, SoftI2C, UART, WDT = real.Pin, real.PWM, real.SoftI2C, real.UART, real.WDT
    reset, reset_cause, unique_id = real.reset, real.reset_cause, real.unique_id
    class ADC:
        ATTN_11DB = 3
        def __init__(self, pin, atten): self.read_u16 = real.ADC(pin).read_u16
        def read_uv(self): return (self.read_u16() >> 4) * 806
    class Encoder:
        def __init__(self, unit, a, b, phases, filter_ns):
            pio.start_counter(a, b)
            self.value = pio.count
    class RTC:
        def memory(self, data=None): return b""
for uart in (0, 1):
    real.UART(uart, txbuf=512, rxbuf=512)
sys.modules.update(esp=esp, esp32=esp32, machine=machine)
"""


class _AsEsp32(BoardFile):
    @property
    def chip(self) -> Chip:
        return replace(super().chip, board_class=CHIPS["esp32"].board_class)


def flashed(board: BoardFile) -> dict[str, bytes]:
    """With the pins of this Pico. Its boot.py must run BUILT_INS."""
    entries, _, packed = TARGETS["esp32"]
    release = Release(_AsEsp32(**vars(board)), compile_modules(entries, None, packed))
    (pio,) = compile_modules(["jackguard.firmware.ports.pio"], TARGETS["rp2"].architecture).values()
    return disk.installed(release) | {"pio.mpy": pio}
