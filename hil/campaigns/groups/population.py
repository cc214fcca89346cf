"""A random sound group works without a trip, and then meets one fault."""

import random
from dataclasses import replace

from jackguard.hil.campaigns.groups.faults import Result, group_of, post, strike
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.group.bench import GroupBench, Post
from jackguard.host.axis import own
from jackguard.host.errors import Refused
from jackguard.host.group.check import check_group
from jackguard.host.group.file import Group

GROUPS = 200
_SCATTER = 0.2
_DRIVES = ("delta-ms300", "yaskawa-v1000", "invertek-e3", "omron-mx2", "schneider-atv320")
_JACKS = (("NSE10-SN", "80B4", 4), ("NSE25-SN", "90L4", 8), ("NSE25-SL", "80B4", 10))
_FAULTS = ("jam", "power-cut", "firmware-hang", "ethernet-cut", "vfd-trip", "encoder-dead")


def _group(rng: random.Random) -> Group:
    while True:
        jack, motor, most_kn = rng.choice(_JACKS)
        keys = {
            "jack.model": jack,
            "motor.model": motor,
            "load.force_kn": round(rng.uniform(0.5, 1) * most_kn, 1),
            "load.free_length_mm": 400,
            "jack.stroke_mm": 300,
            "drive.profile": rng.choice(_DRIVES),
            "encoder.pulses_per_rev": rng.choice((25, 100, 512)),
        }
        size = rng.choice((2, 2, 3, 4, 4, 6, 8))
        group = group_of([own.with_values(post(), keys)] * size, rng.choice((1, 1.5, 2)))
        if not check_group(group).problems:
            return group


def _post(rng: random.Random, group: Group) -> Post:
    spec = replace(
        machine_spec(group.members[0].axis).scattered(rng, _SCATTER),
        brake_open_s=rng.uniform(0.045, 0.115),
        brake_close_s=rng.uniform(0.028, 0.052),
        magnetising_s=rng.uniform(0.03, 0.12),
    )
    boost = rng.choice((None, rng.uniform(0.07, 0.1)))
    return Post(spec, rng.uniform(0.1, 1), boost, rng.uniform(0, 0.5), rng.randint(-50, 50))


def run_group(number: int, seed: int) -> tuple[Result, Result]:
    """Its sound moves, and its fault."""
    rng = random.Random(f"group {seed}/{number}")
    group = _group(rng)
    posts = [_post(rng, group) for _ in group.members]
    bench = GroupBench(group, posts, stiffness_kn_per_mm=rng.uniform(0.1, 1), seed=number)
    axis = group.members[0].axis
    name = f"group {number}, {len(posts)} x {axis.file.jack.model} {axis.file.drive.profile}"
    way_mm = rng.choice((-1, 1)) * 2 * group.motion.top_mm_s
    try:
        bench.client().move(150 + way_mm)
    except Refused as error:
        return Result(name, bench.peak_skew_mm, f"false trip: {error}"), Result(name, 0)
    sound = Result(name, bench.peak_skew_mm)
    fault, member = rng.choice(_FAULTS), rng.randint(1, len(posts))
    struck = strike(bench, fault, member, 150 - way_mm, rng.uniform(0, 2.2))
    return sound, replace(struck, case=f"{name}, {struck.case}")
