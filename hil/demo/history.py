"""Writes a routine into a database as if it had been logged and looked after."""

import datetime
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from jackguard.hil.demo.routine import Routine
from jackguard.host.link.traces import Trace
from jackguard.host.records.axes import AxisRecord
from jackguard.host.records.database import Database
from jackguard.host.records.events import BoardEvent
from jackguard.host.records.measurement import Measurement, moment_s
from jackguard.host.records.upkeep import ReferenceRun, ServiceAction
from jackguard.host.wear.growth import Array
from jackguard.host.wear.usage import DAY_S
from jackguard.shared import codes, faults, record

_NEW_PLAY_MM = 0.1
_RUN_IN_MM = 0.04
_MEASURING_ERROR_MM = 0.02
_BOARD_RATE = 0.8  # of the true one, so that each measurement has something to correct
_DRYING_PER_DAY = 0.008
_EVERY_DAYS = {
    codes.SERVICE_LUBRICATION: 6,
    codes.SERVICE_BACKLASH: 30,
    codes.SERVICE_SWITCH_CHECK: 84,
}
# When in the routine, as a share of its cycles.
_TRIPS = {0.31: faults.DRIVE_LOST, 0.72: faults.MOTOR_HOT, 0.97: faults.JAM}


def _minutes(time_s: float) -> int:
    return int(time_s - codes.CLOCK_EPOCH_UNIX_S) // 60


class History:
    """The nut has used `life_used` of its limit at the end, `idle_days` after the last service."""

    def __init__(
        self, routine: Routine, parameters: Mapping[str, int], life_used: float, idle_days: float
    ) -> None:
        self.routine = routine
        self._p = parameters
        self._limit_mm = parameters["wear_limit_nm"] / 1e6
        day = datetime.date.fromtimestamp(routine.end_s - idle_days * DAY_S)
        self._services_s = {}
        for service, days in _EVERY_DAYS.items():
            done_s = np.arange(moment_s(day), routine.start_s + days * DAY_S / 2, -days * DAY_S)
            self._services_s[service] = np.append(routine.start_s, done_s[::-1])
        self._measured_s = self._services_s[codes.SERVICE_BACKLASH]
        self._measured_m = routine.work_m(self._measured_s)
        whole_m = routine.work_m(np.array([routine.end_s]))[0]
        rate = (life_used * self._limit_mm - _NEW_PLAY_MM - _RUN_IN_MM) / whole_m
        run_in_mm = _RUN_IN_MM * (1 - np.exp(-20 * self._measured_m / whole_m))
        error_mm = _MEASURING_ERROR_MM * routine.random.uniform(-1, 1, len(run_in_mm))
        self._measured_mm = (_NEW_PLAY_MM + run_in_mm + rate * self._measured_m + error_mm).round(2)
        self._board_mm_per_m = _BOARD_RATE * rate
        starts_s = routine.starts_s
        self._trips = {starts_s[int(at * len(starts_s))]: fault for at, fault in _TRIPS.items()}

    def wear_mm(self, time_s: Array) -> Array:
        """The board's figure: the last measurement, and its estimate for the travel since."""
        last = _last(self._measured_s, time_s)
        since_m = self.routine.work_m(time_s) - self._measured_m[last]
        return np.asarray(self._measured_mm[last] + self._board_mm_per_m * since_m)

    def write_samples(self, db: Database, axis: AxisRecord, time_s: Array) -> None:
        greased_s = self._services_s[codes.SERVICE_LUBRICATION]
        friction = 1 + _DRYING_PER_DAY * (time_s - greased_s[_last(greased_s, time_s)]) / DAY_S
        db.samples.add(axis.id, self.routine.samples(time_s, self.wear_mm(time_s), friction))

    def write_rest(
        self, db: Database, axis: AxisRecord, counters_every_s: float, jam: bytes = b""
    ) -> None:
        """All but the samples. The board's own event log then begins anew. `jam` is a trace."""
        routine, serial = self.routine, axis.serial or ""
        with db.transaction():
            for time_s, values in self.counters(counters_every_s):
                db.counters.add(axis.id, serial, time_s, values)
            db.upkeep.add_measurements(axis.id, self._measurements())
            for service, times_s in self._services_s.items():
                for time_s in times_s.tolist():
                    done = ServiceAction(time_s, codes.SERVICES[service].name, "simulated")
                    db.upkeep.add_service(axis.id, done)
            lift = [(routine.low_mm + n * routine.way_mm, routine.lifting_percent) for n in (0, 1)]
            run = ReferenceRun(routine.start_s, True, routine.load_kn, routine.speed_mm_s, lift, [])
            db.upkeep.add_reference_run(axis.id, run)
            events = [
                BoardEvent(n, 1, int(time_s - routine.start_s), _minutes(time_s), *rest)
                for n, (time_s, *rest) in enumerate(sorted(self._events(jam)), 1)
            ]
            db.events.add(serial, events, len(events), routine.end_s)
            for event in events:
                if jam and (event.code, event.subject) == (codes.EVENT_FAULT, faults.JAM):
                    db.traces.add(serial, event.sequence, jam)
            db.events.start_again(serial)

    def counters(self, every_s: float) -> Iterator[tuple[float, dict[str, int]]]:
        """The last reading is at the routine's end."""
        routine = self.routine
        time_s = np.arange(routine.end_s, routine.start_s, -every_s)[::-1]
        running_s = routine.running_s(time_s)
        default_mm_per_m = self._p["wear_q15"] / 32768 / 1000
        columns = {
            record.BOOTS: np.ones_like(time_s),
            record.POWERED_S: time_s - routine.start_s,
            record.RUNNING_S: running_s,
            record.STARTS: running_s / routine.lift_s,
            record.DISTANCE_M: running_s * routine.speed_mm_s / 1000,
            record.WORK_M: routine.work_m(time_s),
            record.TRIPS: sum(time_s > at_s for at_s in self._trips),
            record.OVERLOADS: sum(time_s > t for t, f in self._trips.items() if f == faults.JAM),
            record.WEAR_NM: self.wear_mm(time_s) * 1e6,
            record.WEAR_RATE_PERMILLE: 1000 * self._board_mm_per_m / default_mm_per_m,
            record.CLOCK_MIN: (time_s - codes.CLOCK_EPOCH_UNIX_S) // 60,
            record.LOAD_BAND_S + int(4 * routine.share): running_s,
            record.SERVICED: sum(1 << service for service in _EVERY_DAYS),
        }
        fine_s = np.arange(routine.start_s, routine.end_s, 900)
        band = np.digitize(routine.housing_c(fine_s), (40, 60, 70))
        for n in range(len(record.HEAT_BANDS)):
            spent_s = 900 * np.cumsum(band == n)
            columns[record.TEMPERATURE_BAND_S + n] = np.interp(time_s, fine_s, spent_s)
        for service in range(codes.SERVICE_COUNT):
            done_s = self._services_s.get(service, np.array([routine.start_s]))
            last_s = done_s[_last(done_s, time_s)]
            columns[record.SERVICED_RUNNING_S + service] = routine.running_s(last_s)
            columns[record.SERVICED_CLOCK_MIN + service] = (last_s - codes.CLOCK_EPOCH_UNIX_S) // 60
        table = np.zeros((len(time_s), record.PUBLIC), dtype=np.int64)
        for word, column in columns.items():
            table[:, word] = column
        names = [entry.name for entry in record.COUNTERS]
        for at_s, row in zip(time_s.tolist(), table, strict=True):
            yield at_s, dict(zip(names, row.tolist(), strict=True))

    def _measurements(self) -> Iterator[Measurement]:
        for time_s, mm in zip(self._measured_s.tolist(), self._measured_mm.tolist(), strict=True):
            yield Measurement(
                datetime.date.fromtimestamp(time_s), "backlash", mm, "simulated", time_s
            )

    def _events(self, jam: bytes) -> Iterator[tuple[float, int, int, int]]:
        routine = self.routine
        yield routine.start_s, codes.EVENT_BOOT, codes.RESET_POWER_ON, 0
        for time_s in self._services_s[codes.SERVICE_LUBRICATION]:
            yield time_s, codes.EVENT_SERVICED, codes.SERVICE_LUBRICATION, 0
        for time_s in self._services_s[codes.SERVICE_SWITCH_CHECK]:
            yield time_s, codes.EVENT_HOMED, codes.HOME_CHECK, 0
        for time_s, mm in zip(self._measured_s, self._measured_mm, strict=True):
            yield time_s, codes.EVENT_WEAR_RECORDED, codes.SOURCE_SERVICE, round(1000 * mm)
        trace = Trace.parse(jam)
        torque = max(point.torque_percent or 0 for point in trace.points) if trace else 0
        for time_s, fault in self._trips.items():
            yield time_s, codes.EVENT_FAULT, fault, round(10 * torque) * (fault == faults.JAM)
            yield time_s + 120, codes.EVENT_RESET, codes.SOURCE_BUTTONS, 0
        moments_s = routine.moments_s(routine.starts_s)
        hot_s = moments_s[routine.housing_c(moments_s) >= self._p["housing_warn_mc"] / 1000]
        for time_s in hot_s[np.diff(hot_s, prepend=0) > 3600]:
            yield time_s, codes.EVENT_WARNING, faults.WARN_TEMPERATURE_HIGH, 0


def _last(done_s: Array, time_s: Array) -> NDArray[np.intp]:
    return np.maximum(np.searchsorted(done_s, time_s, "right") - 1, 0)
