"""The generated pages are today's, and the written ones leave nothing out."""

import re
from pathlib import Path

from jackguard.host.reference import pages
from jackguard.shared import faults

ROOT = Path(__file__).parents[2]


def test_the_generated_pages_are_current():
    for path, text in pages(ROOT / "docs/reference").items():
        assert path.read_text("utf-8") == text, "run `make docs-reference`"


def test_every_fault_can_be_found_by_its_code():
    page = (ROOT / "docs/manual/faults.md").read_text("utf-8")
    table = page.partition("## By code")[2].partition("\n## ")[0]
    spans = re.findall(r"F(\d+)(?: to F(\d+))?", table)
    listed = {n for first, last in spans for n in range(int(first), int(last or first) + 1)}
    assert listed == {fault.number for fault in faults.FAULTS}


def test_the_links_of_the_readme_lead_somewhere():
    """`make docs` checks all others."""
    for target, anchor in re.findall(
        r"\]\(([\w/.-]+)#?([\w-]*)\)", (ROOT / "README.md").read_text("utf-8")
    ):
        assert (ROOT / target).exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (ROOT / target).read_text("utf-8"))
            assert anchor in [re.sub(r"\W+", "-", each.lower()) for each in headings], target
