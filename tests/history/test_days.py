"""The board's daily history, judged by what the machine did."""

import datetime as dt
import json

import pytest
from click.testing import CliRunner

from jackguard.hil.benches.flash import MemoryFiles, PowerCut
from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.hil.benches.provision import with_record_words
from jackguard.host.cli import cli
from jackguard.host.commands._options import Link
from jackguard.host.errors import Refused
from jackguard.host.link.backup import restore, take_backup
from jackguard.host.records.database import Database
from jackguard.host.records.recorder import Recorder
from jackguard.shared import codes, days, record
from jackguard.shared.crc import crc16
from support.bench import ready_bench
from support.operators import fault_in_a_move
from support.years import START, rest


@pytest.fixture
def bench():
    return ready_bench()


@pytest.fixture
def db():
    with Database(":memory:", create=True) as database:
        yield database


def cycle(client, way_mm=20):
    client.move(200 + way_mm)
    client.move(200)


def test_a_day_holds_what_the_machine_did(bench):
    client = bench.client()
    client.set_clock(START)
    cycle(client, 100)
    hottest_c = client.status().temperature_c
    for _ in range(2):
        with pytest.raises(Refused):
            client.move(9000)
    rest(bench, 24)
    fault_in_a_move(bench, "jam", 380, 1)
    first, running = client.history()
    assert (first.date, running.date) == (START.date(), START.date() + dt.timedelta(1))
    assert (first.complete, running.complete) == (True, False)
    assert (first.starts, first.refusals, first.trips, running.trips) == (2, 2, 0, 1)
    assert first.travel_mm == pytest.approx(200, abs=2)
    assert 200 / 25 < first.on_time_s < 20
    assert first.peak_temperature_c == pytest.approx(hottest_c, abs=0.11)
    assert first.peak_load_kn == pytest.approx(bench.machine.load_n / 1000, rel=0.1)


def test_with_no_clock_a_day_is_24_hours_of_power_and_nights_off_lose_nothing(bench, monkeypatch):
    for _ in range(7):
        cycle(bench.client())
        rest(bench, 8)
        bench.power_cut()
    found = bench.client().history()
    assert [day.date for day in found[1:]] == [None, None]
    assert sum(day.starts for day in found) == bench.machine.judge.starts == 14
    assert all(day.peak_load_kn > 7 for day in found[:2])
    monkeypatch.setattr(Link, "connect", lambda *_: bench.client())
    assert "no clock" in CliRunner().invoke(cli, ["history", "--port", "x"]).stdout
    listed = json.loads(CliRunner().invoke(cli, ["history", "--port", "x", "--json"]).stdout)
    assert [day["starts"] for day in listed] == [day.starts for day in found]


class _Cutting(MemoryFiles):
    left = None

    def land(self, name, content):
        if name.startswith("day") and self.left is not None:
            self.left -= 1
            if self.left < 0:
                self.left = None
                raise PowerCut
        super().land(name, content)


@pytest.mark.parametrize("writes", range(3))
def test_a_power_cut_at_midnight_loses_no_day_and_doubles_none(writes):
    bench = ready_bench(files=_Cutting())
    client = bench.client()
    client.set_clock(START.replace(hour=23, minute=58))
    cycle(client)
    bench.files.left = writes
    bench.run(150)
    assert not bench.powered
    bench.power_on()
    client.set_clock(START + dt.timedelta(1))
    bench.run(1)
    assert [(day.number, day.starts) for day in client.history()] == [(0, 2), (1, 0)]


def test_two_years_are_kept_and_fetched_with_no_gap_or_duplicate(bench, db):
    client = bench.client()
    recorder = Recorder(client, lambda: START.timestamp() + bench.now_s, set_clock=False)
    rest(bench, 24 * 30, 24)
    axis = recorder.catch_up(db).axis
    rest(bench, 24 * 735, 24)
    assert len(client.history()) == days.CAPACITY + 1 > 731
    for _ in range(2):
        assert not recorder.catch_up(db).notes
    assert sorted(each.day.number for each in db.days.read(axis.id)) == list(range(766))


def test_damage_costs_only_its_day_and_is_told(bench, db):
    rest(bench, 24 * 5, 24)
    bench.power_off()
    stored = bench.files.stored
    stored["days0"] = stored["days0"][:100] + b"\xff" + stored["days0"][101:]
    stored["day"] = stored["day"][:-1]
    bench.power_on()
    poll = Recorder(bench.client(), set_clock=False).catch_up(db)
    assert [each.day.number for each in db.days.read(poll.axis.id)] == [0, 1, 3, 4, 5]
    assert "1 days" in poll.notes[0] and not poll.snapshot.status.faults


def test_a_wiped_board_adds_its_days_to_the_old_ones(bench, db):
    rest(bench, 48, 24)
    Recorder(bench.client(), set_clock=False).catch_up(db)
    wiped = ready_bench()
    cycle(wiped.client())
    rest(wiped, 72, 24)
    axis = Recorder(wiped.client(), set_clock=False).catch_up(db).axis
    assert len(db.days.read(axis.id)) == 3 + 4


def test_restored_counters_are_no_days_work(bench):
    old = ready_bench()
    old.controller.store.words[record.STARTS] = 50_000
    client = bench.client()
    cycle(client)
    bench.run(1)
    restore(client, take_backup(old.client(), 0))
    bench.run(1)
    assert client.status().starts == 50_000
    assert sum(day.starts for day in client.history()) == 2


def test_a_newer_row_is_left_alone(bench):
    rest(bench, 24, 24)
    bench.power_off()
    body = b"\0\2" + bench.files.stored["days0"][2 : days.CRC]
    bench.files.stored["days0"] = body + crc16(body, 0, days.CRC).to_bytes(2)
    before = dict(bench.files.stored)
    bench.power_on()
    rest(bench, 48, 24)
    assert "format_newer" in bench.client().status().faults
    assert bench.files.stored == before


def test_a_classic_esp32_goes_without_and_says_so(monkeypatch, db):
    bench = ready_bench()
    bench.board.kind = codes.BOARD_ESP32
    bench.power_cut()
    with pytest.raises(Refused, match="classic ESP32"):
        bench.client().history()
    assert not db.days.read(Recorder(bench.client()).catch_up(db).axis.id)
    monkeypatch.setattr(Link, "connect", lambda *_: bench.client())
    shown = json.loads(CliRunner().invoke(cli, ["status", "--port", "x", "--json"]).stdout)
    assert shown["protections"]["friction"]["state"] == "off"


def test_what_other_firmware_has_counted_meanwhile_is_no_days_work(bench):
    bench.power_off()
    counted = {record.POWERED_S: 200 * days.DAY_S, record.STARTS: 9000}
    bench.files.stored["record"] = with_record_words(bench.files.stored["record"], counted)
    bench.power_on()
    assert [day.starts for day in bench.client().history()] == [0]


@pytest.mark.skipif(not find_interpreter(), reason="no MicroPython for this system")
def test_micropython_keeps_the_same_days():
    found = []
    for processor in (None, MicroPython()):
        with ready_bench(processor=processor) as bench:
            client = bench.client()
            client.set_clock(START.replace(hour=23, minute=58))
            cycle(client, 60)
            bench.run(150)
            found.append(client.history())
    assert found[0] == found[1] and found[0][0].starts == 2
