"""Loads the ESP32 port, unchanged, onto the fake chip."""

import builtins
from types import ModuleType, SimpleNamespace

from jackguard.host.bundle import sources
from jackguard.host.flash.boardfile import load_board
from support.esp32_machine import Chip, Wire, modules

PORTS = "jackguard.firmware.ports"
_CONSOLE_FIFO = 128


class _Registers:
    def __init__(self, chip):
        self._chip = chip

    def __setitem__(self, address, value):
        assert self._chip.s3 and address == 0x60000000
        self._chip.to_uart(bytes([value]))


class Esp32(Chip):
    def __init__(self, folder, board="esp32", now_us=0):
        super().__init__(now_us)
        self.board_file = load_board(board) if isinstance(board, str) else board
        self.s3 = self.board_file.settings.chip == "esp32-s3"
        self.pins = self.board_file.settings
        self.console = Wire(self, 10e6 / 115200)
        self.console_full = False
        self.interrupt_char = 3
        self._folder = folder
        self.registers = _Registers(self)
        self.modules = modules(self) | self._library()

    def board(self):
        module, name = self.board_file.chip.board_class.split(".")
        return getattr(self.load(f"{PORTS}.{module}"), name)(self.board_file.wiring())

    def load(self, name):
        if name not in self.modules:
            module = self.modules[name] = ModuleType(name)
            own = {"__import__": self._import, "open": lambda p, mode: self._path(p).open(mode)}
            module.__builtins__ = vars(builtins) | own
            path = sources.find(name)
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        return self.modules[name]

    def _import(self, name, *more):
        if name in self.modules or name.startswith(PORTS):
            return self.load(name)
        return __import__(name, *more)

    def _path(self, path):
        return self._folder / path.lstrip("/")

    def _print(self, data):
        assert not self.s3, "the chip's own USB port may block"
        self.to_uart(data)

    def to_uart(self, data):
        backlog = (self.console.free_us - self.now_us) / self.console.char_us
        assert backlog + len(data) <= _CONSOLE_FIFO and not self.console_full, "it would block"
        self.console.put(data)

    def _library(self):
        console = self.console
        stdin = SimpleNamespace(
            buffer=SimpleNamespace(readinto=lambda into: console.take(into, len(into))),
            ready=console.waiting,
        )
        stdout = SimpleNamespace(
            buffer=SimpleNamespace(write=self._print), ready=lambda: not self.console_full
        )

        class Poll:
            def register(self, stream, event):
                self.stream = stream

            def ipoll(self, timeout_ms):
                assert timeout_ms == 0
                return [(self.stream, 0)] if self.stream.ready() else []

        return {
            "micropython": SimpleNamespace(
                kbd_intr=lambda c: setattr(self, "interrupt_char", c),
                alloc_emergency_exception_buf=int,
            ),
            "gc": SimpleNamespace(collect=int, threshold=int),
            "select": SimpleNamespace(poll=Poll, POLLIN=1, POLLOUT=4),
            "sys": SimpleNamespace(stdin=stdin, stdout=stdout),
            "time": SimpleNamespace(
                ticks_us=lambda: self.now_us & 0x3FFFFFFF,
                ticks_ms=lambda: self.now_us // 1000 & 0x3FFFFFFF,
            ),
            "os": SimpleNamespace(
                mkdir=lambda path: self._path(path).mkdir(),
                rename=lambda old, new: self._path(old).replace(self._path(new)),
            ),
        }
