"""One fault in a move of the reference group, in the leader or in another member."""

import random
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from jackguard.hil import demo
from jackguard.hil.faults import FAULTS
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.group.bench import GroupBench
from jackguard.hil.group.faults import GROUP_FAULTS
from jackguard.hil.group.reference import unlike_posts
from jackguard.host.axis import Axis, load_axis
from jackguard.host.errors import JackguardError
from jackguard.host.group import skew
from jackguard.host.group.file import Group, GroupFile, make_group

# `check` names these as beyond software.
UNCOVERED = ("coupling-broken", "encoder-losing-counts")
HARMLESS = ("frames-lost", "frames-late", "frames-repeated")


@dataclass(frozen=True)
class Result:
    case: str
    skew_mm: float
    problem: str = ""


def group_of(axes: list[Axis], skew_mm: float = 1) -> Group:
    members = [{"axis": "post.toml", "unit": n + 1} for n in range(len(axes))]
    file = {"group": {"name": "lift", "skew_mm": skew_mm}, "member": members}
    return make_group(GroupFile.model_validate(file), axes, "lift")


@cache
def post() -> Axis:
    return load_axis(Path(demo.__file__).with_name("post.toml"))


@cache
def reference(size: int = 4) -> Group:
    return group_of([post()] * size)


def cases() -> list[tuple[str, int]]:
    spec = machine_spec(post())
    names = [*GROUP_FAULTS, *(name for name, fault in FAULTS.items() if fault.applies(spec))]
    return [(name, number) for name in names for number in (1, 3)]


def strike(bench: GroupBench, name: str, number: int, target_mm: float, after_s: float) -> Result:
    """The fault comes so long after the brakes have opened."""
    leader = bench.client()
    leader.start_move(target_mm)
    machine = bench.posts[0].machine
    with suppress(JackguardError):
        while machine.brake.closed and leader.status().in_motion:
            leader.heartbeat()
            bench.run(0.05)
    bench.peak_skew_mm = 0
    bench.inject(number, name, bench.now_s + after_s)
    outcome = ""
    with suppress(JackguardError):
        outcome = leader.follow().outcome
    bench.run(0.3)
    stands = bench.run_until(lambda: not any(post.machine.moving for post in bench.posts), 10)
    problem = ""
    if not stands:
        problem = "a post runs on"
    elif bench.peak_skew_mm > skew.worst_mm(bench.group) and name not in UNCOVERED:
        problem = f"more skew than {skew.worst_mm(bench.group):.1f} mm"
    elif name in HARMLESS and outcome != "arrived":
        problem = f"false trip: {leader.group()}"
    return Result(f"{number}:{name} to {target_mm:.0f} mm", bench.peak_skew_mm, problem)


def run_case(case: tuple[str, int], seed: int) -> Result:
    rng = random.Random(f"{case}/{seed}")
    group = reference()
    bench = GroupBench(group, unlike_posts(group), seed=seed)
    return strike(bench, *case, 200 + rng.choice((-55, 55)), rng.uniform(1.2, 2.2))
