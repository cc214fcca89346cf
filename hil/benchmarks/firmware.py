"""The firmware's speed and memory on the emulated RP2040, while it moves and a client polls."""

import json
import os
import statistics
import sys
from collections.abc import Collection
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click

from jackguard.hil.benches.emulated import needs
from jackguard.hil.benches.emulated.bench import EmulatedBench, fast_board
from jackguard.hil.benches.emulated.heap import Heap
from jackguard.hil.benches.emulated.probes import HangProbe, LoopProbe, SwitchProbe
from jackguard.hil.benchmarks import group, peak, peer
from jackguard.hil.benchmarks.polling import polled_move
from jackguard.host.axis import Axis, load_axis
from jackguard.host.axis.own import with_values
from jackguard.host.errors import JackguardError
from jackguard.host.flash.advice import board_for
from jackguard.host.flash.boardfile import load_board
from jackguard.shared import registers, signals

AT_MOST = {
    "switch_to_off_ms": 1,
    "hang_to_off_ms": 100,
    "turnaround_ratio": 0.3,
    "alloc_bytes_moving": 0,
    "worst_loop_pass_ms": 5,
    "tcp_alloc_bytes_moving": 0,
    "tcp_worst_loop_pass_ms": 5,
    "group_cycle_ms": 40,
    "group_skew_mm": 0.5,
    "group_alloc_bytes_moving": 0,
    "group_worst_loop_pass_ms": 5,
    "heap_peak_kb": 200,
    "heap_peak_esp32_kb": 155,
}
_OVER_TCP = {"tcp_alloc_bytes_moving", "tcp_worst_loop_pass_ms"}
_OF_A_GROUP = {key for key in AT_MOST if key.startswith("group_")}
_AT_REST = ("heap_used_kb", "heap_fullest_kb")
_HEAPS = {*_AT_REST, "heap_peak_kb", "heap_peak_esp32_kb"}
AT_LEAST = {"turnaround_least_ms": 1.75, "switch_edges": 100, "hangs": 10}

_REFERENCE = Path("examples/lift-table.toml")
_MOVE_MM = 30
_EDGE_INTERVAL_US = 14_000
_HANG_INTERVAL_US = 150_000
_STATUS_REPLY_BYTES = 5 + 2 * registers.STATUS_END

Figures = dict[str, float | None]


def _ms(us: float) -> float:
    return round(us / 1000, 3)


def _move(bench: EmulatedBench) -> tuple[float, float]:
    """A whole move, polled without pause. Returns when enable went on and off, in µs."""
    status = polled_move(bench.client, _MOVE_MM, lambda: bench.now_s)
    if status.outcome != "arrived":
        raise JackguardError(f"the move ended as {status.outcome}; faults: {status.faults}")
    changes = bench.harness.output_changes
    on_us = next(us for us, bits in changes if bits & signals.OUT_ENABLE)
    return on_us, next(us for us, bits in changes if us > on_us and not bits & signals.OUT_ENABLE)


def _whole_move(bench: EmulatedBench, heap: Heap) -> tuple[Figures, float, float]:
    """Its figures for the heap and the loop, and when enable went on and off."""
    loop = LoopProbe(bench.pico)
    bench.run(0.02)
    loop.run_to_next_pass()
    used, asked = heap.used_bytes(), heap.allocated_bytes()
    collections = heap.watch_collections()
    on_us, off_us = _move(bench)
    loop.run_to_next_pass()
    if collections:
        raise JackguardError("the move allocated so much that the heap was collected")
    passes_us = loop.lengths_us(on_us, off_us)
    figures: Figures = {
        "alloc_bytes_moving": heap.used_bytes() - used,
        "call_frame_bytes_moving": heap.allocated_bytes() - asked - (heap.used_bytes() - used),
        "loop_pass_ms": _ms(statistics.median(passes_us)),
        "worst_loop_pass_ms": _ms(max(passes_us)),
    }
    return figures, on_us, off_us


def over_tcp(axis: Axis) -> Figures:
    """The same move on a W5500-EVB-Pico, with the client on Ethernet."""
    axis = with_values(axis, {"plc.link": "tcp"})
    bench = EmulatedBench.ready(axis, board_for(axis, load_board("w5500-evb-pico")))
    bench.boot()
    bench.run(1.0 if axis.file.io.modules else 0.0)
    figures, on_us, off_us = _whole_move(bench, Heap(bench.pico))
    turns = [turn for turn in bench.tcp.turns if on_us <= 1e6 * turn[0] <= off_us]
    reads_s = [seconds for _, seconds, size in turns if size == _STATUS_REPLY_BYTES + 4]
    figures["turnaround_ms"] = _ms(1e6 * statistics.median(reads_s))
    figures["turnaround_worst_ms"] = _ms(1e6 * max(seconds for _, seconds, _ in turns))
    return {f"tcp_{key}": value for key, value in figures.items()}


def _while_moving(bench: EmulatedBench, heap: Heap, wanted: Collection[str]) -> Figures:
    switches = SwitchProbe(bench, _EDGE_INTERVAL_US) if "switch_to_off_ms" in wanted else None
    hangs = HangProbe(bench, _HANG_INTERVAL_US, 1) if "hang_to_off_ms" in wanted else None
    figures, on_us, off_us = _whole_move(bench, heap)

    turns = bench.master.transceiver.turns
    moving = [turn for turn in turns if on_us <= turn.asked_us <= off_us]
    reads_us = [turn.turnaround_us for turn in moving if len(turn.data) == _STATUS_REPLY_BYTES]
    figures |= {
        "turnaround_ms": _ms(statistics.median(reads_us)),
        "turnaround_worst_ms": _ms(max(turn.turnaround_us for turn in moving)),
        "turnaround_least_ms": _ms(min(turn.turnaround_us for turn in turns)),
    }
    if switches:
        figures["switch_to_off_ms"] = _ms(max(switches.delays_us))
        figures["switch_to_off_median_ms"] = _ms(statistics.median(switches.delays_us))
        figures["switch_edges"] = len(switches.delays_us)
    if hangs:
        figures["hang_to_off_ms"] = _ms(max(hangs.delays_us))
        figures["hangs"] = len(hangs.delays_us)
    if "turnaround_ratio" in wanted:
        peer_us = statistics.median(peer.turnarounds_us(bench.wiring, registers.STATUS_END))
        figures["peer_turnaround_ms"] = _ms(peer_us)
        figures["turnaround_ratio"] = round(statistics.median(reads_us) / peer_us, 3)
    return figures


def measure(bench: EmulatedBench, wanted: Collection[str]) -> Figures:
    """A key of AT_MOST that was not measured is None."""
    figures: Figures = dict.fromkeys(AT_MOST)
    bench.boot()
    if (status := bench.client.status()).state != "ready":
        raise JackguardError(f"the board boots into {status.state}; faults: {status.faults}")
    # The firmware collects before its first pass, so this is that figure or a little more.
    heap = Heap(bench.pico)
    figures["heap_used_kb"] = round(heap.used_bytes() / 1024, 1)
    figures["power_on_to_ready_ms"] = round(1000 * bench.now_s)
    if set(wanted) - _HEAPS - _OVER_TCP - _OF_A_GROUP:
        figures |= _while_moving(bench, heap, wanted)
    return figures


def fullest_heap_kb() -> float:
    bench = EmulatedBench.ready(*peak.fullest())
    bench.boot()
    if (status := bench.client.status()).state != "ready":
        raise JackguardError(f"the fullest axis is {status.state}; faults: {status.faults}")
    return round(Heap(bench.pico).used_bytes() / 1024, 1)


def peaks(wanted: Collection[str]) -> Figures:
    """Each chip's search runs in its own process, and begins at its limit."""
    keys = [key for key in ("heap_peak_kb", "heap_peak_esp32_kb") if key in wanted]
    with ProcessPoolExecutor() as pool:
        found = {k: pool.submit(peak.least_heap_kb, "esp32" in k, round(AT_MOST[k])) for k in keys}
        return {key: search.result() for key, search in found.items()}


def broken_limits(figures: Figures) -> list[str]:
    measured = {key: value for key, value in figures.items() if value is not None}
    over = [key for key in AT_MOST if key in measured and measured[key] > AT_MOST[key]]
    return over + [key for key in AT_LEAST if key in measured and measured[key] < AT_LEAST[key]]


def _show(figures: Figures) -> None:
    broken = broken_limits(figures)
    for key, value in figures.items():
        limit = f"at most {AT_MOST[key]}" if key in AT_MOST else ""
        limit = f"at least {AT_LEAST[key]}" if key in AT_LEAST else limit
        shown = "skipped" if value is None else value
        click.echo(f"{key:26}{shown:>9}  {limit}{'  BROKEN' if key in broken else ''}".rstrip())


@click.command(help=__doc__)
@click.option(
    "--only", type=click.Choice([*AT_MOST, *_AT_REST]), multiple=True, help="Just this figure."
)
@click.option("--axis", "axis_file", type=Path, default=_REFERENCE)
@click.option("--board", default="pico", help="A board's name, or a board file.")
def main(only: tuple[str, ...], axis_file: Path, board: str) -> None:
    if reason := needs.missing(needs.IMAGE):
        click.echo(f"skipped: {reason}")
        return
    wanted = set(only or (*AT_MOST, *_AT_REST))
    no_fork = None if hasattr(os, "fork") else "this system has no fork()"
    for key, reason in (
        ("turnaround_ratio", needs.missing(needs.PEER)),
        ("switch_to_off_ms", no_fork),
        ("hang_to_off_ms", no_fork),
    ):
        if reason and key in wanted:
            click.echo(f"{key} is skipped: {reason}")
            wanted.remove(key)
    try:
        if "turnaround_ratio" in wanted:
            needs.peer_package()
        figures = measure(EmulatedBench.ready(load_axis(axis_file), fast_board(board)), wanted)
        if wanted & _OVER_TCP:
            figures |= over_tcp(load_axis(axis_file))
        if wanted & _OF_A_GROUP and axis_file == _REFERENCE:
            figures |= group.figures()
        if "heap_fullest_kb" in wanted:
            figures["heap_fullest_kb"] = fullest_heap_kb()
        figures |= peaks(wanted)
    except JackguardError as error:
        raise click.ClickException(str(error)) from None
    Path("build").mkdir(exist_ok=True)
    name = "bench" if axis_file == _REFERENCE else f"bench-{axis_file.stem}"
    Path(f"build/{name}.json").write_text(json.dumps(figures, indent=2) + "\n")
    _show(figures)
    sys.exit(1 if broken_limits(figures) else 0)


if __name__ == "__main__":
    main()
