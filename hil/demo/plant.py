"""Three simulated jacks with a simulated year behind them, for the dashboard."""

import itertools
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tomlkit

from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.micropython.process import InterpreterLost
from jackguard.hil.benches.provision import with_record_words
from jackguard.hil.demo.history import History
from jackguard.hil.demo.routine import Routine
from jackguard.hil.demo.story import AXIS_FILE
from jackguard.hil.lockstep import Bench
from jackguard.hil.sim import Options, Simulator
from jackguard.host.axis import Axis, parse_axis
from jackguard.host.errors import JackguardError, Refused
from jackguard.host.link.client import connect
from jackguard.host.link.line import LineSettings
from jackguard.host.plan import compile_params
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.logger import Logger
from jackguard.host.records.targets import Target
from jackguard.host.wear.growth import Array
from jackguard.host.wear.usage import DAY_S
from jackguard.shared import record

_INTERVAL_S = 0.25
_PAUSE_S = 12
# The simulators share the computer with whatever else runs on it.
_LINE = LineSettings(timeout_s=0.5)


class Jack(NamedTuple):
    name: str
    force_kn: float
    stroke_mm: float
    life_used: float
    days_since_service: float


JACKS = (
    Jack("demo-table", 12, 400, 0.87, 3),
    Jack("demo-gate", 18, 300, 0.45, 9),
    Jack("demo-roller", 7, 250, 0.3, 2),
)


def axis_of(jack: Jack) -> Axis:
    data = tomlkit.parse(AXIS_FILE.read_text(encoding="utf-8")).unwrap()
    data["name"] = jack.name
    data["load"]["force_kn"], data["jack"]["stroke_mm"] = jack.force_kn, jack.stroke_mm
    return parse_axis(tomlkit.dumps(data), jack.name)


def begin_record(
    db: Database, jack: Jack, axis: Axis, serial: str, days: float
) -> tuple[AxisRecord, History]:
    """Enters the axis, and makes up the days until now. They are not written yet."""
    now_s = time.time()
    entry = db.axes.for_board(serial, jack.name, now_s)
    db.axes.set_parameters(entry.id, compile_params(axis))
    parameters = db.axes.parameters(entry.id)
    routine = Routine(parameters, now_s, days, seed=JACKS.index(jack))
    return entry, History(routine, parameters, jack.life_used, jack.days_since_service)


@contextmanager
def simulated_plant(bench: str, operator: bool) -> Iterator[Logger]:
    """Gives a logger, not yet started, whose database is gone at the end."""
    with suppress(InterpreterLost), ExitStack() as stack:  # Ctrl-C reaches MicroPython too
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="jackguard-"))
        path, simulators = Path(folder, "demo.db"), []
        with Database(path, create=True) as db, db.transaction():
            for jack in JACKS:
                axis = axis_of(jack)
                options = Options(listen=0, service_listen=0, bench=bench)
                simulator = stack.enter_context(Simulator(axis, options))
                entry, history = begin_record(
                    db, jack, axis, simulator.bench.board.serial.hex(), 365
                )
                history.write_samples(db, entry, _sample_times_s(history.routine))
                history.write_rest(db, entry, DAY_S, _trace_of_a_jam(axis))
                _age(simulator.bench, history)
                simulators.append(simulator)
        for simulator in simulators:
            stack.enter_context(simulator.running())
        targets = [Target(simulator.service_ports[0]) for simulator in simulators]
        logger = Logger(path, targets, _LINE, interval_s=_INTERVAL_S)
        if operator:
            thread = threading.Thread(target=_operate, args=(simulators[0].port, logger.stopping))
            thread.start()
            stack.callback(thread.join)
            stack.callback(logger.stopping.set)
        yield logger


def _trace_of_a_jam(axis: Axis) -> bytes:
    """As the firmware records it, when this axis's simulated machine jams in a lift."""
    bench = Bench.ready(axis)
    client = bench.client()
    bench.inject("jam", bench.now_s + 3)
    with suppress(Refused):
        client.move(0.9 * axis.stroke_mm)
    client.traces.await_stored()
    return b"".join(
        piece for slot in client.traces.stored() for piece in client.traces.pieces(slot)
    )


def _sample_times_s(routine: Routine) -> Array:
    """Fewer the further back, so that the demo starts quickly: enough for each range's plot."""
    times_s = []
    for days, step_s, every in ((365, 7200, 60), (31, 3600, 15), (8, 600, 4), (1, 120, 1)):
        since_s = routine.end_s - days * DAY_S
        times_s.append(np.arange(since_s, routine.end_s, step_s))
        times_s.append(routine.moments_s(routine.starts_s[routine.starts_s > since_s][::every]))
    times_s.append(np.arange(routine.end_s - 3600, routine.end_s, 2))
    return np.unique(np.concatenate(times_s))


def _age(bench: Bench, history: History) -> None:
    """Board and machine take up where the history ends."""
    *_, (end_s, counters) = history.counters(DAY_S)
    housing_c = float(history.routine.housing_c(np.array([end_s]))[0])
    words = {entry.number: counters[entry.name] for entry in record.COUNTERS}
    words[record.HOUSING_UC] = round(housing_c * 1e6)
    files = bench.files
    assert isinstance(files, MemoryFiles)
    bench.power_off(drive_too=False)
    files.stored["record"] = with_record_words(files.stored["record"], words)
    bench.machine.set_wear(counters["wear_nm"] / 1e6)
    bench.machine.set_temperature(housing_c)
    bench.power_on()


def _operate(port: str, stopping: threading.Event) -> None:
    """Works faster than the axis may, so that it is told to wait in the end."""

    def leave_when_told(_: object) -> None:
        if stopping.is_set():
            raise Refused("the demo is over")

    with connect(port, timeout_s=_LINE.timeout_s) as client:
        for share in itertools.cycle((0.9, 0.5, 0.75, 0.2)):
            with suppress(JackguardError):  # the dashboard shows why
                client.move(share * JACKS[0].stroke_mm, watch=leave_when_told)
            if stopping.wait(_PAUSE_S):
                return
