"""docs/reference/axis-file.md lists today's keys, and its examples work."""

import re

from jackguard.host.axis import parse_axis, reference
from jackguard.host.sizing.check import check_axis
from support.axis_files import EXAMPLES

PAGE = (EXAMPLES.parent / "docs" / "reference/axis-file.md").read_text(encoding="utf-8")


def test_the_key_tables_are_current():
    assert reference.updated(PAGE) == PAGE, "run `make docs-axis`"
    assert "| None |" not in PAGE, "a key has no description"


def test_every_example_on_the_page_passes_check():
    blocks = re.findall(r"(?s)```toml\n(.*?)```", PAGE)
    assert [check_axis(parse_axis(block, "page.toml")).failures for block in blocks] == [[]] * 3
