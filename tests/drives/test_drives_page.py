import re
from pathlib import Path

import pytest

from jackguard.host.drives.reference import current_page
from support.drives import DriveLoop, block_of

PAGE = (Path(__file__).parents[2] / "docs/reference/drives.md").read_text(encoding="utf-8")
EXAMPLE = re.findall(r"```toml\n(version.*?)```", PAGE, re.DOTALL)[0]


def test_the_page_is_current():
    assert current_page(PAGE) == PAGE, "run make drives-page"


def test_the_example_profile_runs_a_drive(tmp_path):
    (tmp_path / "mine.toml").write_text(EXAMPLE)
    loop = DriveLoop("delta-ms300", block=block_of(str(tmp_path / "mine.toml"), baud=38400))
    loop.start(-1, 2500)
    loop.run(0.3)
    assert loop.vfd.frequency_hz == pytest.approx(-25)
    assert (loop.client.current_ca, loop.client.torque_permille) == (-1, -1)
