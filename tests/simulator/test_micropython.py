"""The bundle in the real interpreter."""

import pytest

from jackguard.hil.benches.micropython.process import MicroPython, find_interpreter
from jackguard.hil.benches.processor import Crashed
from jackguard.hil.lockstep import NEAR_WRAP_MS, Bench
from jackguard.host.errors import JackguardError
from jackguard.host.plan import compile_axis
from support.axis_files import axis_with
from support.bench import ready_bench

pytestmark = pytest.mark.skipif(not find_interpreter(), reason="no MicroPython for this system")


def test_it_moves_across_a_tick_wrap_with_the_heap_capped():
    with ready_bench(processor=MicroPython(), start_ms=NEAR_WRAP_MS) as bench:
        client = bench.client()
        assert client.identity().board == "micropython"
        ticks = []
        status = client.move(380, watch=lambda _: ticks.append(bench.board.ticks_ms()))
        assert ticks[0] > NEAR_WRAP_MS and ticks[-1] < 10_000
        assert bench.machine.position_mm == pytest.approx(380, abs=0.1)
        on_percent = bench.machine.judge.worst_on_time_s(600) / 6
        assert on_percent <= status.duty_used_percent < on_percent + 0.3
        assert not status.faults


def test_the_cap_is_real():
    with pytest.raises((Crashed, JackguardError), match="MemoryError"):
        ready_bench(processor=MicroPython(heap_kb=48))


@pytest.mark.parametrize("heap_kb", [220, 235, 250])
def test_rare_commands_find_room_in_a_small_heap(heap_kb):
    with ready_bench(processor=MicroPython(heap_kb)) as bench:
        bench.machine.panel.service_key = True
        bench.run(1)
        client = bench.client()
        for wear_mm in (1.25, 0.12, 0.5):
            client.nut_changed()
            bench.run(0.3)
            client.record_wear(wear_mm)
            bench.run(0.3)
        assert (client.status().faults, client.status().wear_mm) == ((), 0.5)


def test_both_processors_do_the_same_to_the_bit():
    results = []
    for processor in (None, MicroPython()):
        with ready_bench(processor=processor) as bench:
            for button in ("up", "down"):
                bench.machine.panel.press(button)
                bench.run(3)
                bench.machine.panel.release(button)
                bench.run(100)
            assert bench.machine.judge.starts == 2
            results.append((bench.machine.position_mm, bench.files.stored))
    assert results[0] == results[1]


def test_it_takes_parameters_again_and_again_and_keeps_them_through_a_power_cut():
    with Bench.blank(axis_with(), position_mm=20, processor=MicroPython()) as bench:
        client = bench.client()
        for force_kn in (5, 6, 7, 8):
            image = compile_axis(axis_with(load={"force_kn": force_kn}))
            client.push(image)
        bench.run(1)
        client.home()
        bench.power_cut()
        assert (client.pull(), client.status().state) == (image, "ready")


def test_running_out_of_memory_in_a_move_stops_the_axis_and_is_named():
    with ready_bench(processor=MicroPython()) as bench:
        bench.machine.panel.press("up")
        bench.inject("firmware-out-of-memory", at_s=2)
        bench.run(5)
        assert 205 < bench.machine.position_mm < 240 and not bench.machine.moving
        assert "MemoryError" in str(bench.crashes[0])
        assert "firmware_error" in bench.client().status().faults
