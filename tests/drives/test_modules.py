"""I/O modules on the drive's line, judged by what the machine did."""

import random
from array import array

import pytest

from jackguard.firmware.drives.modules import Modules
from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.hil.drives import NAMES
from jackguard.hil.lockstep import Bench
from jackguard.host.axis import parse_axis
from jackguard.host.errors import BadInput, Refused
from jackguard.host.plan import compile_axis, image
from jackguard.host.sizing.check import check_axis
from jackguard.shared import codes, driveblock, ioblock, params, signals
from support.axis_files import axis_text, axis_with
from support.bench import ready_bench

ALL = ["comwintop-pt8", "waveshare-ai8", "waveshare-dio8"]
SENSORS = {
    "temperature": {"sensor": "pt1000"},
    "load": {"source": "cell"},
    "wear": {"sensor": "gap"},
    "io": {"modules": ALL},
}


def with_modules(processor=None, **sections):
    bench = ready_bench(axis_with(**SENSORS | sections), processor=processor)
    idle(bench, 2)
    return bench


def idle(bench, seconds):
    for _ in range(round(100 * seconds)):
        bench.run(0.01)


@pytest.fixture
def bench():
    return with_modules()


def test_temperature_load_and_gap_come_from_the_modules(bench):
    assert not bench.board.fitted_analogue & 7
    bench.machine.heat.housing_c = bench.machine.heat.sensor_c = 47
    bench.machine.set_wear(0.4, 0)
    idle(bench, 10)
    client = bench.client()
    status = client.move(230)
    assert client.detail().raw["sensor_dc"] / 10 == pytest.approx(bench.machine.housing_c, abs=1.5)
    assert status.load_kn == pytest.approx(bench.machine.force_n / 1000, rel=0.05)
    assert status.wear_mm == pytest.approx(0.4, abs=0.03)
    assert bench.machine.position_mm == pytest.approx(230, abs=0.2) and not status.faults


@pytest.mark.parametrize("profile", [*NAMES, "contactor"])
def test_every_drive_shares_its_line(profile):
    bench = with_modules(drive={"profile": profile}, io={"modules": ALL[:2]})
    status = bench.client().move(225)
    assert bench.machine.position_mm == pytest.approx(225, abs=3) and not status.faults


def test_buttons_and_lamps_on_a_module(bench):
    assert bench.rig.module_outputs == signals.OUT_READY
    bench.machine.panel.press("up")
    idle(bench, 2)
    assert bench.machine.moving
    bench.machine.panel.release("up")
    idle(bench, 2)
    assert bench.rig.still and bench.machine.position_mm > 205
    bench.inject("module-restart")
    idle(bench, 3)
    assert bench.rig.module_outputs == signals.OUT_READY


def test_a_button_that_is_no_longer_heard_is_released_and_stays_so(bench):
    bench.machine.panel.press("up")
    idle(bench, 2)
    bench.inject("module-3-silent")
    idle(bench, 0.6)
    bench.mend("module-3-silent")
    idle(bench, 3)
    assert bench.rig.still and bench.client().status().starts == 1


@pytest.mark.parametrize("number", [1, 2, 3])
@pytest.mark.parametrize("failure", ["silent", "refuses", "slow"])
def test_a_failed_module_is_named_and_leaves_a_way_down(bench, number, failure):
    client = bench.client()
    bench.inject(f"module-{number}-{failure}")
    with pytest.raises(Refused):
        client.move(370)
    assert client.status().faults == ("module_lost",) and bench.machine.position_mm < 300
    assert [e.value for e in client.events().events if e.code == codes.EVENT_FAULT] == [number + 1]
    with pytest.raises(Refused):
        client.reset()
    before_mm = bench.machine.position_mm
    client.recover(2)
    assert bench.machine.position_mm < before_mm - 1
    bench.mend(f"module-{number}-{failure}")
    idle(bench, 2)
    client.reset()
    assert client.move(200).outcome == "arrived"


def test_nothing_moves_on_a_module_that_has_never_answered(bench):
    bench.inject("module-1-silent")
    bench.power_cut()
    with pytest.raises(Refused, match="module"):
        bench.client().move(210)
    bench.run(20)
    assert bench.client().status().faults == ("module_lost",)


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("temperature-sensor-open", "temperature_sensor"),
        ("temperature-sensor-short", "temperature_sensor"),
        ("load-cell-open", "load_sensor"),
        ("gap-sensor-1-short", "wear_sensor"),
        ("vfd-unpowered", "drive_lost"),
    ],
)
def test_another_fault_is_not_put_down_to_the_module(bench, fault, named):
    bench.inject(fault)
    idle(bench, 6)
    assert bench.client().status().faults == (named,)


def test_neither_a_night_nor_noise_nor_a_power_cut_trips(bench):
    bench.inject("vfd-link-noise")
    for target_mm in (240, 200):
        bench.client().move(target_mm)
        bench.run(3600)
        bench.power_cut()
        idle(bench, 1)
    assert not bench.client().status().faults


def stop_delays_ms(bench):
    """From the trip to the drive's stop on the wire, at each moment of the line's cycle."""
    client, line, sent = bench.client(), bench.rig.drive_line, []
    write = line.write
    line.write = lambda data, count: (sent.append((line.now_us, data[:6])), write(data, count))
    for offset_ms in range(0, 200, 17):
        client.start_jog(1 if offset_ms % 2 else -1, 20)
        bench.run(0.7)
        bench.mend("module-1-silent") if offset_ms % 3 else bench.inject("module-1-silent")
        for _ in range(offset_ms):
            bench.run(0.001)
        sent.clear()
        bench.controller.axis.sequence.cut(codes.OUTCOME_STOPPED)
        asked_us = line.now_us
        for _ in range(80):
            bench.run(0.001)
        at_us, frame = sent[0]
        assert frame == bytes.fromhex("01 06 2000 0001")
        bench.mend("module-1-silent")
        idle(bench, 1)
        yield (at_us - asked_us) / 1000


def test_the_drive_s_stop_is_the_next_frame_and_waits_for_no_time_out(tmp_path):
    (tmp_path / "slow.toml").write_text(
        'title = "Slow"\nreply_ms = 200\n[current]\naddress = 0\nchannels = 1\nstep_ua = 1'
    )
    text = axis_text(load={"source": "cell"}, io={"modules": ["slow.toml"]})
    bench = ready_bench(parse_axis(text, "axis.toml", tmp_path))
    idle(bench, 1)
    assert max(stop_delays_ms(bench)) < 35


@pytest.mark.skipif(find_interpreter() is None, reason="no MicroPython for this system")
def test_on_micropython_a_move_allocates_nothing():
    with with_modules(MicroPython()) as bench:
        bench.machine.panel.press("up")
        idle(bench, 1)
        before = bench.processor.heap_bytes(collect=False)
        idle(bench, 2)
        assert bench.machine.moving and bench.processor.heap_bytes(collect=False) == before


def test_the_firmware_runs_on_any_words(bench):
    rng = random.Random(0)
    drive = image.unpack(compile_axis(axis_with(**SENSORS))).drive
    for _ in range(60):
        block = array("H", drive)
        for at in rng.sample(range(ioblock.INPUTS, len(block)), 25):
            block[at] = rng.choice((0, 1, 2, 5, 0xFFFF, rng.randrange(0x10000)))
        assert driveblock.valid(block)
        modules = Modules(bench.board, block, 0)
        for _ in range(100):
            bench.rig.advance(10_000)
            modules.poll(bench.board.ticks_ms(), 0)
            modules.review(False)
        assert all(-1 <= modules.analogue(n) <= 0xFFFF for n in range(signals.ADC_CHANNELS))


def test_check_shows_the_cycle_and_allows_for_it():
    def cycle(**drive):
        findings = check_axis(axis_with(**SENSORS, drive=drive)).findings
        return next(finding for finding in findings if finding.name == "line_cycle")

    assert cycle().status == "ok" and cycle(baud=9600).value > 1.5 * cycle().value
    lags = [
        image.unpack(compile_axis(axis)).params[params.LAG_MS]
        for axis in (axis_with(), axis_with(**SENSORS))
    ]
    assert lags[1] > lags[0] + 30


@pytest.mark.parametrize(
    ("modules", "named"),
    [
        (["waveshare-ai9"], 'the nearest is "waveshare-ai8"'),
        ([{"profile": "waveshare-dio8", "address": 1}], "two devices .* address 1"),
        ([{"profile": "waveshare-dio8", "address": 300}], "from 1 to 247"),
        ([7], "a name, or a table"),
        (["missing.toml"], "missing.toml"),
    ],
)
def test_a_bad_list_names_its_cause(modules, named):
    with pytest.raises(BadInput, match=named):
        check_axis(axis_with(io={"modules": modules}))


@pytest.mark.parametrize("sections", [SENSORS, {"plc": {"link": "tcp"}}])
def test_a_board_without_the_room_or_the_firmware_refuses_before_anything_is_sent(sections):
    config = compile_axis(axis_with(**sections))
    with pytest.raises(Refused, match="too old"):
        image.for_firmware(config, 200)
    bench = Bench.blank(axis_with())
    bench.board.kind = codes.BOARD_ESP32
    bench.power_cut()
    with pytest.raises(Refused, match=r"no room.*cytron-iriv"):
        bench.client().push(config)


def test_the_fr_d700_s_fault_is_not_its_relay_and_the_board_resets_it():
    bench = ready_bench(axis_with(drive={"profile": "mitsubishi-fr-d700"}))
    bench.rig.drive.relay_shows_running = True
    client = bench.client()
    client.move(210)
    bench.inject("vfd-trip")
    idle(bench, 1)
    assert client.status().faults == ("drive_fault",)
    client.reset()
    idle(bench, 3)
    assert client.move(200).outcome == "arrived"
