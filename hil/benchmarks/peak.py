"""The least heap in which an axis does all that it is ever asked to, on the emulated Pico.

boot.py takes the rest of the heap away. The search halves the range, so it takes a heap in which
the axis survives to mean that it survives in any larger one.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from jackguard.hil.benches.emulated import as_esp32, disk
from jackguard.hil.benches.emulated.bench import EmulatedBench, fast_board
from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.provision import provision
from jackguard.hil.from_axis import make_rig
from jackguard.host.axis import Axis, load_axis, parse_axis
from jackguard.host.errors import JackguardError
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import BoardFile, load_board
from jackguard.host.link import backup
from jackguard.host.plan import compile_axis
from jackguard.shared import registers, signals

_HERE = Path(__file__).parent
# What the imitation of an ESP32's built-in modules takes does not count.
_BOOT = """\
import gc
gc.collect()
used = gc.mem_alloc()
{built_ins}
gc.collect()
ballast = bytearray(gc.mem_free() + used - {heap_bytes})
"""
_MODULES_S = 1.0  # until each has answered
_FIRST_STEP_KB = 1
_WHOLE_KB = 225


class _Restarted(Exception):
    pass


def fullest(esp32: bool = False) -> tuple[Axis, BoardFile]:
    """The axis that loads the most code of all that this chip accepts, and its pins."""
    axis = load_axis(_HERE / ("fullest-esp32-axis.toml" if esp32 else "fullest-axis.toml"))
    if not esp32:
        return axis, board_for(axis, load_board("w5500-evb-pico"))
    return axis, fast_board(str(_HERE / "fullest-board.toml"))


def _work(bench: EmulatedBench, axis: Axis) -> None:
    client = bench.client
    bench.machine.panel.service_key = True
    bench.boot()
    bench.run(_MODULES_S if axis.file.io.modules else 0)
    client.transport.write(bench.wiring["unit"], registers.LIFE, b"\0\1")
    client.move(client.status().position_mm + 1)
    client.start_jog(1)
    bench.run(0.2)
    bench.harness.flip_contacts(signals.IN_UPPER)
    bench.run(0.2)
    bench.harness.flip_contacts(0)
    client.traces.await_stored()
    if not [client.traces.read(slot) for slot in client.traces.stored()]:
        raise JackguardError("the trip left no trace")
    client.reset()
    saved = backup.take_backup(client, 0)
    client.push(compile_axis(parse_axis(axis.text + "# changed\n", axis.source)))
    client.nut_changed()
    client.record_wear(0.1)
    client.service_done("lubrication")
    backup.restore(client, saved)
    client.set_bus_settings(address=bench.wiring["unit"])
    client.events()
    if "firmware_error" in client.status().faults:
        raise _Restarted


def survives(axis: Axis, board: BoardFile, esp32: bool, heap_kb: int) -> bool:
    data = MemoryFiles()
    provision(axis, data)
    files = as_esp32.flashed(board) if esp32 else disk.flashed(board)
    heap_bytes = 1024 * heap_kb + as_esp32.LARGER_CACHES_BYTES * esp32
    boot = _BOOT.format(built_ins="import built_ins" if esp32 else "", heap_bytes=heap_bytes)
    files |= {"boot.py": boot.encode(), "built_ins.py": as_esp32.BUILT_INS.encode()}
    bench = EmulatedBench(make_rig(axis), data.stored, board, files=files)

    def look() -> None:
        if bench.pico.resets:
            raise _Restarted

    bench.pico.every(10_000, look)
    try:
        _work(bench, axis)
    except _Restarted:
        return False
    return True


def least_kb(fits: Callable[[int], bool], guess_kb: int) -> int:
    """Widens its steps from the guess until the answer lies between two sizes, then halves."""
    low = high = guess_kb
    step = _FIRST_STEP_KB
    if fits(guess_kb):
        while fits(low := high - step):
            high, step = low, 2 * step
    else:
        while not fits(high := min(low + step, _WHOLE_KB)):
            if high == _WHOLE_KB:
                raise JackguardError("the axis does not survive in the Pico's whole heap")
            low, step = high, 2 * step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high


def least_heap_kb(esp32: bool, guess_kb: int) -> int:
    return least_kb(partial(survives, *fullest(esp32), esp32), guess_kb)
