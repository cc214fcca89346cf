"""The example lift from blank boards: each post commissioned alone, then the group, then work."""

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
from jackguard.host.group.commission import commission_group
from jackguard.host.group.file import load_group

_EXAMPLES = Path("examples")
_HIGH_MM = (0.0, 0.2, -0.15, 0.1)
_LEVEL_MM = 0.5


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


def run(lifts: int) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(_EXAMPLES / "post.toml", folder)
        group = load_group(shutil.copy(_EXAMPLES / "four-post-lift.toml", folder))
        posts = [
            replace(_commissioned(folder / f"post-{n}.toml", post), high_mm=_HIGH_MM[n])
            for n, post in enumerate(unlike_posts(group))
        ]
        bench = GroupBench(group, posts)
        boards = [bench.client(member.number) for member in group.members]
        commission_group(group, boards, Tape(bench))
    too_much = bench.peak_skew_mm > group.skew_mm
    yield Result("commissioning", bench.peak_skew_mm, "beyond the limit" * too_much)
    for lift in range(lifts):
        bench.peak_skew_mm = 0
        boards[0].move(20 if lift % 2 else 100)
        yield Result(
            f"lift {lift}", bench.peak_skew_mm, "not level" * (bench.peak_skew_mm > _LEVEL_MM)
        )
        bench.run(15)
