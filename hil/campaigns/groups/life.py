"""The example lift from blank boards: `check`, each post alone, the group, and a day's work."""

import random
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.campaigns.groups.faults import Result
from jackguard.hil.group.bench import GroupBench, Post
from jackguard.hil.group.reference import unlike_posts
from jackguard.host.errors import Refused
from jackguard.host.group.check import check_group
from jackguard.host.group.commission import commission_group
from jackguard.host.group.file import load_group

LIFTS = 12
_LIFT_S = 2400  # so they take eight hours
_NIGHT_S = 600
_EXAMPLES = Path("examples")
_HIGH_MM = (0.0, 0.2, -0.15, 0.1)
_LEVEL_MM = 0.5
_DOWN_MM = 20


@dataclass
class Tape:
    """An engineer who agrees to all, and measures the platform's real height."""

    bench: GroupBench

    def tell(self, text: str) -> None:
        """Nobody reads it."""

    def agree(self, topic: str, question: str) -> bool:
        return True

    def number(self, topic: str, question: str, unit: str, low: float, high: float) -> float:
        return 700 + self.bench.heights_mm[int(topic[-1]) - 1]


def _commissioned(path: Path, post: Post) -> Post:
    shutil.copy(_EXAMPLES / "post.toml", path)
    trial = Trial.begin(path, spec=post.spec)
    drive = trial.bench.rig.drive
    drive.boost, drive.start_delay_s = post.boost, post.start_delay_s
    trial.run()
    trial.bench.run(600)
    trial.bench.client().move(30)
    trial.bench.run(700)
    files = trial.bench.files
    assert isinstance(files, MemoryFiles)
    trial.bench.controller.save()
    return replace(post, position_mm=trial.bench.machine.position_mm, flash=dict(files.stored))


def _night(bench: GroupBench) -> None:
    for act in (bench.inject, bench.mend):
        for member in bench.group.members:
            act(member.number, "power-cut")
        bench.run(_NIGHT_S)


def _lift(bench: GroupBench, rng: random.Random, working_n: float) -> str:
    """A new load goes up, is inched into place, stays there, and comes down."""
    leader = bench.client()
    bench.load([rng.uniform(0.1, 1) * working_n for _ in bench.posts])
    try:
        leader.move(rng.uniform(150, 350))
        leader.jog(rng.choice((-1, 1)), rng.uniform(1, 2))
        bench.run(_LIFT_S * 3 / 4)
        leader.move(_DOWN_MM)
    except Refused as error:
        return f"false trip: {error}"
    bench.run(_LIFT_S / 4)
    if abs(bench.heights_mm[0] - _DOWN_MM) > _LEVEL_MM:
        return f"it is at {bench.heights_mm[0]:.2f} mm"
    return "not level" * (bench.peak_skew_mm > _LEVEL_MM)


def run(lifts: int) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(_EXAMPLES / "post.toml", folder)
        group = load_group(shutil.copy(_EXAMPLES / "four-post-lift.toml", folder))
        yield Result("check", 0, "; ".join(check_group(group).problems))
        posts = [
            replace(_commissioned(folder / f"post-{n}.toml", post), high_mm=_HIGH_MM[n])
            for n, post in enumerate(unlike_posts(group))
        ]
        bench = GroupBench(group, posts)
        boards = [bench.client(member.number) for member in group.members]
        commission_group(group, boards, Tape(bench))
    too_much = bench.peak_skew_mm > group.skew_mm
    yield Result("commissioning", bench.peak_skew_mm, "beyond the limit" * too_much)
    bench.turn_key(False)
    _night(bench)
    rng = random.Random(1)
    for lift in range(lifts):
        bench.peak_skew_mm = 0
        problem = _lift(bench, rng, 1000 * group.members[0].axis.file.load.force_kn)
        yield Result(f"lift {lift + 1}, {bench.now_s / 3600:.1f} h", bench.peak_skew_mm, problem)
