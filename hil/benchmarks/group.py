"""The example lift in a move, with its leader and one member on emulated RP2040s."""

from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from jackguard.hil.benches.emulated.heap import Heap
from jackguard.hil.benches.emulated.probes import LoopProbe
from jackguard.hil.benchmarks.polling import polled_move
from jackguard.hil.group.emulated import EmulatedGroup
from jackguard.hil.group.reference import unlike_posts
from jackguard.hil.network.w5500 import W5500, Address
from jackguard.host.errors import JackguardError
from jackguard.host.group.file import load_group
from jackguard.shared import signals
from jackguard.shared.group import ORDER_PORT

_REFERENCE = Path("examples/four-post-lift.toml")
_MOVE_MM = 30


def _watch_frames(bench: EmulatedGroup) -> dict[int, list[float]]:
    """When each emulated board sends a frame from now on, in µs."""
    sent_us: dict[int, list[float]] = defaultdict(list)
    for n, chip in enumerate(bench.chips):

        def carry(sender: W5500, port: int, target: Address, data: bytes, n: int = n) -> None:
            if port >= ORDER_PORT:
                sent_us[n].append(bench.chips[n].pico.now_us)
            bench.switch.carry(sender, port, target, data)

        assert chip.rig.ethernet is not None
        chip.rig.ethernet.transmit = carry
    return sent_us


def _move(bench: EmulatedGroup, distance_mm: float) -> None:
    """Polled without pause."""
    leader = bench.client()
    status = polled_move(leader, distance_mm, lambda: bench.now_s)
    if status.outcome != "arrived":
        raise JackguardError(f"the group's move ended as {status.outcome}: {leader.group()}")


def measure(bench: EmulatedGroup, distance_mm: float = _MOVE_MM) -> dict[str, float | None]:
    """Each figure is the worst of the emulated boards."""
    chips = bench.chips
    heaps = [Heap(chip.pico) for chip in chips]
    loops = [LoopProbe(chip.pico) for chip in chips]
    collections = [heap.watch_collections() for heap in heaps]
    sent_us = _watch_frames(bench)

    def used_bytes() -> list[int]:
        used = []
        bench.run(0.02)
        for heap, loop in zip(heaps, loops, strict=True):
            loop.run_to_next_pass()
            used.append(heap.used_bytes())
        return used

    before = used_bytes()
    _move(bench, distance_mm)
    grown = [after - was for after, was in zip(used_bytes(), before, strict=True)]
    if any(collections):
        raise JackguardError("the group's move allocated so much that a heap was collected")
    passes_us, cycles_us = [], []
    for n, chip in enumerate(chips):
        changes = chip.harness.output_changes
        on_us = next(us for us, bits in changes if bits & signals.OUT_ENABLE)
        off_us = next(us for us, bits in changes if us > on_us and not bits & signals.OUT_ENABLE)
        passes_us += loops[n].lengths_us(on_us, off_us)
        cycles_us += [b - a for a, b in pairwise(sent_us[n]) if on_us <= a and b <= off_us]
    return {
        "group_cycle_ms": round(max(cycles_us) / 1000, 1),
        "group_skew_mm": round(bench.peak_skew_mm, 3),
        "group_worst_loop_pass_ms": round(max(passes_us) / 1000, 3),
        "group_alloc_bytes_moving": max(grown),
    }


def figures() -> dict[str, float | None]:
    group = load_group(_REFERENCE)
    return measure(EmulatedGroup(group, unlike_posts(group)))
