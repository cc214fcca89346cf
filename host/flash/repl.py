"""A board at MicroPython's prompt, reached through mpremote."""

import contextlib
import io
import stat
from collections.abc import Iterator
from typing import Any, NamedTuple

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from jackguard.host.errors import NoAnswer
from jackguard.host.language import msg

BAUD = 115_200
_CHUNK_BYTES = 1024
_READ_S = 5.0


class System(NamedTuple):
    machine: str  # "Raspberry Pi Pico with RP2040"
    version: tuple[int, int]
    mpy_format: tuple[int, int]
    on_littlefs: bool


@contextlib.contextmanager
def _as_os_error() -> Iterator[None]:
    try:
        yield
    except TransportExecError as error:
        raise OSError(error.error_output.strip().splitlines()[-1]) from None
    except TransportError as error:
        raise OSError(msg("it stopped answering: {0}", error)) from None


class Repl:
    """Implements `BoardFiles`."""

    def __init__(self, transport: Any) -> None:
        self._transport = transport

    @classmethod
    def enter(cls, port: str, patience_s: float) -> "Repl | None":
        """None if no prompt answers. A running controller takes the attempt for line noise."""
        try:
            transport = SerialTransport(port, BAUD, timeout=min(patience_s, _READ_S))
        except TransportError:
            raise NoAnswer(
                msg("cannot open {0}. Close any other program that uses it", port)
            ) from None
        try:
            # mpremote prints what it got in place of a prompt.
            with contextlib.redirect_stdout(io.StringIO()):
                transport.enter_raw_repl(soft_reset=False, timeout_overall=patience_s)
            transport.serial.timeout = max(patience_s, _READ_S)
            transport.exec("import os, sys; os.chdir('/')")
        except (TransportError, OSError):
            cls(transport).close()
            return None
        return cls(transport)

    def close(self) -> None:
        try:
            self._transport.close()
        except OSError:
            # A port that has gone, or one without control lines.
            with contextlib.suppress(OSError):
                self._transport.serial.close()

    def restart(self) -> None:
        """Reset the chip, and let go of the port before it drops off the bus."""
        with contextlib.suppress(TransportError, OSError):
            self._transport.exec_raw_no_follow(
                "import time, machine; time.sleep_ms(100); machine.reset()"
            )
        self.close()

    @_as_os_error()
    def system(self) -> System:
        machine, version, mpy = self._transport.eval(
            "(os.uname().machine, sys.implementation.version[:2],"
            " getattr(sys.implementation, '_mpy', 0))"
        )
        try:
            mounts = self._transport.eval("repr(__import__('vfs').mount())")
        except TransportExecError:  # before 1.25
            mounts = ""
        return System(machine, version, (mpy & 0xFF, mpy >> 8 & 3), "VfsLfs2" in mounts)

    @_as_os_error()
    def disk_kb(self) -> int:
        size, _, blocks = self._transport.eval("os.statvfs('/')[:3]")
        return int(size * blocks // 1024)

    @_as_os_error()
    def knows_pin(self, number: int) -> bool:
        try:
            self._transport.exec(f"__import__('machine').Pin({number})")
        except TransportExecError:
            return False
        return True

    @_as_os_error()
    def entries(self, folder: str) -> dict[str, bool]:
        return {e.name: stat.S_ISDIR(e.st_mode) for e in self._transport.fs_listdir(folder)}

    @_as_os_error()
    def read(self, path: str) -> bytes:
        return bytes(self._transport.fs_readfile(path, _CHUNK_BYTES))

    @_as_os_error()
    def sha256(self, path: str) -> bytes:
        return bytes(self._transport.fs_hashfile(path, "sha256"))

    @_as_os_error()
    def write(self, path: str, content: bytes) -> None:
        self._transport.fs_writefile(path, content, _CHUNK_BYTES)

    @_as_os_error()
    def make_folder(self, path: str) -> None:
        self._transport.fs_mkdir(path)

    @_as_os_error()
    def remove(self, path: str, is_folder: bool) -> None:
        (self._transport.fs_rmdir if is_folder else self._transport.fs_rmfile)(path)

    @_as_os_error()
    def rename(self, old: str, new: str) -> None:
        self._transport.exec(f"os.rename({old!r}, {new!r})")
