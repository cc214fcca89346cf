"""Four unlike posts lift a platform, and one of them jams."""

from collections.abc import Callable
from pathlib import Path

from jackguard.hil.group.bench import GroupBench
from jackguard.hil.group.reference import unlike_posts
from jackguard.host.axis import load_axis
from jackguard.host.errors import Refused
from jackguard.host.group import skew
from jackguard.host.group.check import rounded_up
from jackguard.host.group.file import GroupFile, make_group

_POSTS = 4
_JAMMED = 3


def show_group(tell: Callable[[str], object]) -> None:
    members = [{"axis": "post.toml", "unit": n + 1} for n in range(_POSTS)]
    file = GroupFile.model_validate({"group": {"name": "lift"}, "member": members})
    group = make_group(file, [load_axis(Path(__file__).with_name("post.toml"))] * _POSTS, "lift")
    bench = GroupBench(group, unlike_posts(group))
    bench.turn_key()
    leader = bench.client()

    def show(what: str) -> None:
        heights = "  ".join(f"{mm:.2f}" for mm in bench.heights_mm)
        tell(f"{what}\n  posts at {heights} mm; skew now {bench.skew_mm:.2f} mm")

    tell("Four simulated posts, each with its own motor. Loads, drives and brakes differ.")
    leader.move(260)
    show(f"They lift 60 mm at full speed, never more than {bench.peak_skew_mm:.2f} mm apart.")
    bench.inject(_JAMMED, "jam", bench.now_s + 3)
    try:
        leader.move(360)
    except Refused as error:
        show(f"Post {_JAMMED} jams at full speed: {error}")
    tell(f"  `check` allows for {rounded_up(skew.worst_mm(group))} mm.")
    bench.mend(_JAMMED, "jam")
    leader.recover(10)
    leader.reset()
    show("The jam is cleared. With the service key, the group levels itself.")
