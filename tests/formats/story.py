"""A short life of one board, which leaves something in every file and every table."""

from datetime import UTC, date, datetime

from jackguard.host.records.alarms import Alarm
from jackguard.host.records.measurement import Measurement
from jackguard.host.records.recorder import Recorder
from jackguard.host.records.upkeep import ReferenceRun, ServiceAction
from support.axis_files import axis_with
from support.bench import ready_bench
from support.operators import fault_in_a_move

NAME = "Hubtür"
CODE = 246810
NOTE = "=größer, als gedacht"
START = datetime(2026, 1, 15, 8, tzinfo=UTC)


def live(db):
    """The bench at the end: three starts, a measured nut, an unlock code and a latched jam."""
    bench = ready_bench(axis_with(name=NAME, temperature={"sensor": "ntc"}))
    client = bench.client()
    client.set_clock(START)
    recorder = Recorder(client, lambda: START.timestamp() + bench.now_s)
    axis = recorder.catch_up(db).axis
    client.move(300, watch=lambda _: recorder.poll(db))
    client.move(120)
    client.service_done("lubrication")
    client.record_wear(0.25)
    client.set_code(CODE)
    fault_in_a_move(bench, "jam", 380, 2)
    bench.run(60)
    recorder.catch_up(db)
    db.events.add(axis.serial, [], client.status().last_event + 2, START.timestamp() + 100)

    upkeep, then_s = db.upkeep, START.timestamp() - 86_400
    measured = [
        Measurement(date(2024, 1, 15), "backlash", 0.15),
        Measurement(date(2024, 7, 15), "backlash", 0.9, NOTE),
        Measurement(date(2026, 1, 14), "gap", 2.75, time_s=then_s),
    ]
    upkeep.add_measurements(axis.id, measured)
    upkeep.add_nut_change(axis.id, date(2025, 2, 1), "second nut")
    upkeep.add_service(axis.id, ServiceAction(then_s, "regrease", NOTE))
    upkeep.add_reference_run(
        axis.id, ReferenceRun(then_s, True, 8, 25, [(10, 40), (390, 42)], [(390, 9), (10, 8)])
    )
    db.alarms.add(Alarm(then_s, NAME, "jam", "the drive train is blocked", "Free it."))
    db.alarms.set_standing(str(axis.id), ["jam"])
    db.alarms.set_bookmark("notify", "a receiver", 1)
    return bench
