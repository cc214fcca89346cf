import re
from pathlib import Path

import pytest

from jackguard.host.flash.boardfile import load_board, pin_uses

PAGE = Path(__file__).parents[2] / "docs" / "reference/own-board.md"


@pytest.mark.parametrize(("column", "name"), [(1, "pico"), (2, "esp32")])
def test_the_wiring_page_shows_the_default_pins(column, name):
    rows = re.findall(r"^\| `(\w+\.\w+)` \|(.*?)\|(.*?)\|", PAGE.read_text("utf-8"), re.MULTILINE)
    shown = {row[0]: int(row[column]) for row in rows if row[column].strip()}
    assert shown == {key: pin for key, pin, _ in pin_uses(load_board(name).settings)}
