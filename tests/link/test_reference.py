import csv
from pathlib import Path

from jackguard.host.link import register_list
from jackguard.host.link.reference import render

DOCS = Path(__file__).parents[2] / "docs"


def test_the_register_page_is_current():
    page = (DOCS / "reference/registers.md").read_text(encoding="utf-8")
    assert page == render(), "run `make docs-registers`"


def test_the_register_list_is_current():
    text = (DOCS / "reference/registers.csv").read_text(encoding="utf-8-sig")
    assert text == register_list.render(), "run `make docs-registers`"
    rows = {row["name"]: list(row.values())[:7] for row in csv.DictReader(text.splitlines())}
    assert rows["position_um"] == ["input", "2", "30003", "102", "", "position_um", "s32"]
    assert rows["go"] == ["holding", "16", "40017", "", "2", "go", "bit"]
