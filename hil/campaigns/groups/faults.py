"""One fault in the reference group, in each member and on the network."""

import random
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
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
from jackguard.host.link.client import Client
from jackguard.host.link.readings import Status

# `check` names these as beyond software.
UNCOVERED = ("coupling-broken", "encoder-losing-counts")
HARMLESS = ("frames-lost", "frames-late", "frames-repeated")
_OF_THE_NETWORK = (*HARMLESS, "switch-dead")
# All that the boards see of these is an open wire, or no network.
_NO_MEMBER = (*_OF_THE_NETWORK, "wire-open", "emergency-stop", "enable-open", "enable-intermittent")
# The row of `check` that covers a fault. Any other must stay within the worst.
_ROWS = {
    "jam": "jam",
    "encoder-dead": "jam",
    "power-cut": "power_cut",
    "firmware-hang": "hang",
    "ethernet-cut": "cable",
    "switch-dead": "cable",
    "wire-open": "cable",
    "emergency-stop": "trip",
    "vfd-trip": "drive",
    "vfd-unpowered": "drive",
    "vfd-link-cut": "drive",
}
_IN_HOMING = ("lower-switch", "switches-", "encoder-dead", "jam", "power-cut", "ethernet-cut")
_TARGETS_MM = (145, 255)
_RAMP_S = 1.2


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


def cases() -> list[tuple[str, int, str]]:
    """The fault, its member, and when it comes. Outside a move, the members take turns."""
    spec = machine_spec(post())
    names = [*GROUP_FAULTS, *(name for name, fault in FAULTS.items() if fault.applies(spec))]
    size = len(reference().members)
    found = []
    for turn, name in enumerate(names):
        found += [(name, n + 1, "moving") for n in range(1 if name in _OF_THE_NETWORK else size)]
        found.append((name, turn % size + 1, "at rest"))
        if name.startswith(_IN_HOMING):
            found += [(name, (turn + n) % size + 1, "homing") for n in (0, 2)]
    return found


def _start(bench: GroupBench, target_mm: float, seconds: float = 0) -> Client:
    """Returns so long after the brakes have opened."""
    leader = bench.client()
    leader.start_move(target_mm)
    while bench.posts[0].machine.brake.closed and leader.status().in_motion:
        leader.heartbeat()
        bench.run(0.05)
    for _ in range(round(10 * seconds)):
        leader.heartbeat()
        bench.run(0.1)
    bench.peak_skew_mm = 0
    return leader


def _misnamed(bench: GroupBench, number: int) -> str:
    """Each board that hears the leader must name the member, if the leader names any."""
    bench.run(1.6)
    named = []
    for n, post in enumerate(bench.posts, 1):
        if post.running and not post.hung:
            with suppress(JackguardError):
                told = bench.client(n).group()
                if told and not (n > 1 and told.first == 1 and told.cause == "member_absent"):
                    named.append(told.first)
    return f"the boards name {named}" if set(named) - {number} and any(named) else ""


def _judge(
    bench: GroupBench, name: str, number: int, follow: Callable[[], Status], row: str | None
) -> Result:
    outcome = ""
    with suppress(JackguardError):
        outcome = follow().outcome
    bench.run(0.3)
    stands = bench.run_until(lambda: not any(post.machine.moving for post in bench.posts), 10)
    rows = {row.name: row.mm for row in skew.single_faults(bench.group)}
    most_mm = rows[row] if row else skew.worst_mm(bench.group)
    problem = ""
    if not stands:
        problem = "a post runs on"
    elif bench.peak_skew_mm > most_mm and name not in UNCOVERED:
        problem = f"more skew than {most_mm:.1f} mm"
    elif name in HARMLESS and outcome != "arrived":
        problem = f"false trip: {bench.client().group()}"
    # Of two boards that no longer hear each other, neither can tell whose cable it is.
    elif outcome != "arrived" and name not in _NO_MEMBER and len(bench.posts) > 2:
        problem = _misnamed(bench, number)
    return Result(f"{number}:{name}", bench.peak_skew_mm, problem)


def strike(
    bench: GroupBench, name: str, number: int | Iterable[int], target_mm: float, after_s: float
) -> Result:
    """The fault comes so long after the brakes have opened, at one member or at several."""
    numbers = [number] if isinstance(number, int) else list(number)
    leader = _start(bench, target_mm)
    for each in numbers:
        bench.inject(each, name, bench.now_s + after_s)
    return _judge(bench, name, numbers[0], leader.follow, _ROWS.get(name))


def _under_way(target_mm: float, seed: int) -> tuple[GroupBench, Client]:
    bench = GroupBench(reference(), unlike_posts(reference()), seed=seed)
    return bench, _start(bench, target_mm, _RAMP_S)


_prepared: dict[tuple[float, int], tuple[GroupBench, Client]] = {}


def prepare(seed: int) -> None:
    """Start the moves that all cases share. Each forked copy of this process can use one."""
    for target_mm in _TARGETS_MM:
        _prepared[target_mm, seed] = _under_way(target_mm, seed)


def run_case(case: tuple[str, int, str], seed: int) -> Result:
    name, number, when = case
    rng = random.Random(f"{case}/{seed}")
    target_mm = rng.choice(_TARGETS_MM)
    row = _ROWS.get(name)
    follow: Callable[[], Status]
    if when == "moving":
        key = (target_mm, seed)
        bench, leader = _prepared.pop(key) if key in _prepared else _under_way(*key)
        bench.inject(number, name, bench.now_s + rng.uniform(0, 1))
        follow = leader.follow
    else:
        bench = GroupBench(reference(), unlike_posts(reference()), seed=seed)
        if when == "homing":
            bench.place(10)
            of_a_switch = "switch" in name
            bench.inject(number, name, bench.now_s + rng.uniform(0, 10) * (not of_a_switch))
            follow, row = bench.client().home, "switch" if of_a_switch else row
        else:
            bench.inject(number, name)
            bench.run(0.3)
            follow = partial(bench.client().move, 200 + (target_mm - 200) / 10)
    result = _judge(bench, name, number, follow, row)
    return replace(result, case=f"{result.case}, {when}")
