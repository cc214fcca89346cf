"""One alarm for each occurrence. Every look is that of a logger which has just started."""

from datetime import date

import pytest

from jackguard.host.alarms import raising
from jackguard.host.records.database import Database
from jackguard.host.records.logger import AxisState
from jackguard.host.records.measurement import Measurement
from jackguard.host.records.recorder import Recorder
from jackguard.host.records.targets import Target
from jackguard.host.report.outlook import outlook_of
from support.bench import ready_bench
from support.operators import fault_in_a_move
from support.years import START, rest


@pytest.fixture
def bench():
    bench = ready_bench()
    bench.client().set_clock(START)
    bench.client().service_done("lubrication")
    bench.run(6)
    return bench


@pytest.fixture
def db():
    with Database(":memory:", create=True) as database:
        yield database


@pytest.fixture
def look(bench, db):
    def look():
        before, now_s = db.alarms.newest(), START.timestamp() + bench.now_s
        poll = Recorder(bench.client(), lambda: now_s, set_clock=False).catch_up(db)
        state = AxisState(Target("x"), poll.axis.id, poll.axis.label, "", poll.snapshot)
        raising.raise_concerns(db, state, outlook_of(db, db.axes.get(1), now_s), now_s)
        return [alarm.name for _, alarm in db.alarms.after(before)]

    return look


def jam(bench):
    assert fault_in_a_move(bench, "jam", 380, 1).faults == ("jam",)
    bench.mend("jam")


def test_a_fault_is_told_once_and_again_when_it_returns_even_unseen(bench, look):
    assert look() == []
    jam(bench)
    assert (look(), look()) == (["jam"], [])
    bench.power_cut()
    assert look() == []
    bench.client().reset()
    bench.client().move(150)
    jam(bench)
    bench.client().reset()
    assert (look(), look()) == (["jam"], [])


def test_a_service_is_told_each_time_that_it_falls_due(bench, look):
    for _ in range(2):
        rest(bench, 8 * 24, 24)
        bench.run(1)
        assert look() == ["lubrication_due"]
        bench.power_cut()
        bench.run(6)
        assert look() == []
        bench.client().service_done("lubrication")
        assert look() == []


def test_a_nut_near_its_limit_is_told_once_for_each_nut(bench, db, look):
    look()
    db.upkeep.add_measurements(1, [Measurement(date(2025, 1, 15), "backlash", 1.0)])
    assert sorted(look()) == ["wear_high", "wear_unsent"]
    for wear_mm in (1.0, 0.85, 1.0):
        bench.client().record_wear(wear_mm)
        assert "wear_high" not in look()
    bench.run(86_400 // 4)
    bench.client().nut_changed()
    db.upkeep.remove_measurements(1, date(2025, 1, 15), 1.0)
    assert look() == []
    bench.client().record_wear(1.0)
    assert look() == ["wear_high"]


def test_a_silence_is_told_once_for_each_outage(db):
    for silent in (True, True, False, True):
        raising.raise_silence(db, AxisState(Target("x")), silent, 0)
    assert [alarm.name for _, alarm in db.alarms.after(0)] == ["silent", "silent"]
