"""After a fault in a move, an operator follows the manual. The frame must never be racked."""

from collections.abc import Iterable
from contextlib import suppress

from jackguard.hil.campaigns.groups.faults import Result, reference, strike
from jackguard.hil.group.bench import GroupBench
from jackguard.hil.group.reference import unlike_posts
from jackguard.host.errors import Refused
from jackguard.host.group import skew
from jackguard.shared import signals

BLACKOUT = "blackout"  # of all members
# The platform must come down while one of these lasts.
_LASTING = (
    *("wire-open", "switch-dead", "ethernet-cut", "ethernet-chip-dead", "nut-worn", "motor-hot"),
    *("upper-switch-open", "wear-switch-1-open"),
)
_MENDED = (
    *(BLACKOUT, "power-cut", "jam", "overload", "firmware-hang", "firmware-exception", "vfd-trip"),
    *("vfd-link-cut", "encoder-dead", "encoder-one-channel", "brake-output-open", "enable-open"),
    *("emergency-stop", "supply-lost", "lower-switch-open"),
)
_ED_WAIT_S = 620
_LOWERED_MM = 2
_LEVEL_MM = 0.3
_TRIES = 3


def cases() -> list[tuple[str, int, int]]:
    """The fault, its member, and the direction of the move."""
    return [(name, *how) for name in _LASTING + _MENDED for how in ((1, 1), (3, -1))]


def hold_recovery(bench: GroupBench, numbers: Iterable[int], seconds: float) -> None:
    """Reset and down, at these boards, one after the other."""
    panels = [bench.posts[number - 1].machine.panel for number in numbers]
    for pressed in (signals.IN_RESET, signals.IN_RESET | signals.IN_DOWN):
        for panel in panels:
            panel.pressed = pressed
            bench.run(0.2)
    bench.run(seconds)
    for panel in panels:
        panel.pressed = 0
        bench.run(0.2)
    bench.settle(5)


def _lower(bench: GroupBench, name: str) -> str:
    top_mm = max(bench.heights_mm)
    numbers = [1]
    if name.startswith(("switch", "ethernet")):
        bench.inject(1, "switch-dead")
        bench.run(2)
        numbers = list(range(1, len(bench.posts) + 1))
    for _ in range(2):  # the first may only level it
        hold_recovery(bench, numbers, 2.5)
    return "" if max(bench.heights_mm) < top_mm - _LOWERED_MM else "it does not come down"


def _restart(bench: GroupBench) -> str:
    leader = bench.client()
    refusal = None
    for _ in range(_TRIES):
        with suppress(Refused):
            leader.recover(3)
        try:
            leader.reset()
            bench.run(2)
            if not leader.status().homed:
                bench.run(_ED_WAIT_S)
                leader.home()
            leader.move(leader.status().position_mm + 2)
        except Refused as error:
            refusal = error
        else:
            return "" if bench.skew_mm < _LEVEL_MM else "it is not level again"
    return f"it does not work again: {refusal}"


def run_case(case: tuple[str, int, int], seed: int, size: int = 4) -> Result:
    name, number, direction = case
    group = reference(size)
    bench = GroupBench(group, unlike_posts(group), seed=seed)
    bench.place(10 if direction > 0 else 56)
    struck = "power-cut" if name == BLACKOUT else name
    numbers = range(1, size + 1) if name == BLACKOUT else [number]
    strike(bench, struck, numbers, 80 if direction > 0 else 16, 1.7)
    bench.run(2)
    bench.turn_key()
    if name in _LASTING:
        problem = _lower(bench, name)
    else:
        for each in numbers:
            bench.mend(each, struck)
        bench.run(8)
        problem = _restart(bench)
    if bench.peak_skew_mm > skew.worst_mm(group):
        problem = f"more skew than {skew.worst_mm(group):.1f} mm"
    return Result(f"{number}:{name}, {direction:+}", bench.peak_skew_mm, problem)
