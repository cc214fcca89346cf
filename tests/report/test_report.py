"""`jackguard report`"""

import datetime
import re
import shutil
from dataclasses import asdict
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from jackguard.hil.demo.plant import JACKS, axis_of, begin_record
from jackguard.hil.demo.screenshot import CHROMIUM, chromium
from jackguard.host.cli import cli
from jackguard.host.records.database import Database
from jackguard.host.records.measurement import Measurement
from jackguard.host.wear.forecast import forecast_axis
from support.bench import ready_bench
from support.german import english_in, text_of

MARKUP = '<script>alert("x")</script> {{ 7*7 }} $x$ ü'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.references, self._pieces = [], [], []
        self.source = Path(path).read_text(encoding="utf-8")
        self.feed(self.source)
        self.text = " ".join("".join(self._pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.references += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self._pieces.append(data)


def report(db_path, *words, status=0):
    words = ["report", "--db", str(db_path), *map(str, words)]
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "plant.db"
    with Database(path, create=True) as db:
        axis, history = begin_record(db, JACKS[0], axis_of(JACKS[0]), "aa01", 365)
        routine = history.routine
        history.write_samples(db, axis, np.arange(routine.start_s, routine.end_s, 20_000))
        history.write_rest(db, axis, 86_400)
        status = asdict(ready_bench().client().status()) | {"faults": ["drift"]}
        db.axes.seen("aa01", routine.end_s, status)
        db.axes.set_file_text(axis.id, f"# </pre>{MARKUP}", routine.end_s)
        today = datetime.date.today()
        db.upkeep.add_measurements(axis.id, [Measurement(today, "backlash", 1.05, MARKUP)])
    return path


@pytest.fixture(scope="module")
def written(year):
    report(year, "-o", year.with_suffix(".html"))
    return year.with_suffix(".html")


def test_it_is_one_file_with_its_plots_inside(written):
    page = Page(written)
    assert page.tags.count("svg") == 2
    outside = page.references + re.findall(r"url\((.*?)\)", page.source)
    assert [reference for reference in outside if not reference.startswith("#")] == []


def test_it_tells_the_condition_the_forecast_and_each_kind_of_trouble(year, written):
    text = Page(written).text
    with Database(year) as db:
        assert forecast_axis(db, db.axes.find(None)).summary in text
    assert "The axis moved while it should stand. Support the load." in text
    assert "The drive stopped answering. Check its supply" in text  # too old for the list of all
    assert "Wear (measured)" in text and "the board's estimate" in text
    assert "only home --check clears it" in text
    assert "jackguard export events writes all" in text


def test_users_text_stays_text(written):
    page = Page(written)
    assert "script" not in page.tags
    assert page.text.count(MARKUP) == 2


@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")
def test_it_prints_on_a_few_pages_and_nothing_is_cut_off(written):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 680, "height": 1000})  # A4 within its margins
        page.goto(written.as_uri())
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") <= 680
        pdf = page.pdf(prefer_css_page_size=True)
    assert 3 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 6


def test_a_period_leaves_out_what_lies_outside_it(year, tmp_path):
    report(year, "--to", "2001-01-01", "-o", tmp_path / "old.html")
    text = Page(tmp_path / "old.html").text
    assert "No samples were logged" in text and "No events were logged" in text
    assert "Service actions" not in text


def test_an_axis_known_only_from_a_sheet_gets_a_report_with_a_safe_name(tmp_path):
    with Database(tmp_path / "sheet.db", create=True) as db:
        axis = db.axes.find("../<b>:lift", create=True)
        db.upkeep.add_measurements(axis.id, [Measurement(datetime.date(2025, 3, 1), "gap", 2.5)])
    report(db.path, "-o", tmp_path / "new folder")
    (path,) = (tmp_path / "new folder").iterdir()
    assert path.name == f"_b_lift-{datetime.date.today()}.html"
    assert "Maintenance report: ../<b>:lift" in Page(path).text
    assert "No board has been logged" in Page(path).text


def test_bad_input_is_explained_and_harms_nothing(year, tmp_path):
    path = Path(shutil.copy(year, tmp_path))
    before = path.read_bytes()
    assert "ending in .html" in report(path, "-o", path, status=2)
    assert "cannot write" in report(path, "--to", "2001-01-01", "-o", path / "x.html", status=2)
    assert "demo-table" in report(path, "--axis", "other", status=2)
    assert "no such database" in report(tmp_path / "none.db", status=2)
    assert path.read_bytes() == before


def test_in_german_no_english_is_left_and_notes_stay_as_they_were_typed(year, tmp_path):
    report(year, "-o", tmp_path / "de.html", "--lang", "de")
    page = Page(tmp_path / "de.html")
    assert set(english_in(text_of(page.source))) == {"simulated"}  # the measurements' note
    assert '<html lang="de">' in page.source
    for expected in ("Wartungsbericht", "Axialspiel", "1,050", "Sprachmodell", MARKUP):
        assert expected in page.text
