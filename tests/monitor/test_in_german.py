"""The page in German, in Chromium at a phone's width."""

import json

import pytest
from playwright.sync_api import expect

from jackguard.hil.demo.screenshot import CHROMIUM, chromium
from jackguard.hil.sim import Options, Simulator
from jackguard.host import LineSettings, language
from jackguard.host.monitor.dashboard import Dashboard
from jackguard.host.records.logger import Logger
from jackguard.host.records.targets import Target
from support.axis_files import axis_with
from support.german import english_in, text_of

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")

NAME = "Nut"  # a user's word that the catalogue has too


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setattr(language, "_current", "de")
    expect.set_options(timeout=25_000)
    options = Options(listen=0, bench="lockstep")
    with Simulator(axis_with(name=NAME), options).in_background() as sim, chromium() as browser:
        logger = Logger(tmp_path / "db", [Target(sim.port)], LineSettings(), interval_s=0.2)
        with Dashboard(logger, 0, allow_motion=True) as dashboard:
            page = browser.new_page(viewport={"width": 360, "height": 740})
            page.goto(dashboard.url)
            yield page
            page.close()


@pytest.mark.slow
def test_the_page_is_german_and_fits_and_other_clients_get_english(page):
    expect(page.locator("#state")).to_have_text("Bereit")
    expect(page.locator("#name")).to_have_text(NAME)
    expect(page.locator("#wear .value")).to_have_text("0,00")
    page.locator("#kinds").get_by_text("Alle").click()
    expect(page.locator("#events .event").first).to_be_visible()
    expect(page.locator("#services .row").first).to_be_visible()

    page.locator("#target").fill("9999,5")
    page.get_by_role("button", name="Anfahren").click()
    expect(page.locator("#motion-note")).to_contain_text("hinter einer Software-Endlage")

    page.get_by_role("button", name="Parameter").click()
    page.locator("#find").fill("Betriebslast")
    page.locator('[name="load.force_kn"]').fill("24,5")
    page.locator("#check").click()
    expect(page.locator("#verdict")).to_contain_text("besteht ihre Prüfung nicht")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    too_long = "all => all.filter(b => b.scrollWidth > b.clientWidth).map(b => b.textContent)"
    assert page.locator("button").evaluate_all(too_long) == []

    # Keys, sections and values of the axis file are the same in any language.
    of_the_file = "#sections :is(summary, option), #differences, #derived-rows"
    page.locator(of_the_file).evaluate_all("all => all.forEach(node => node.remove())")
    left = english_in(text_of(page.content()))
    assert [line for line in left if line not in (NAME, f"{NAME}: Bereit · jackguard")] == []

    token = page.locator("meta[name=token]").get_attribute("content")
    answer = page.request.get(
        f"{page.url.split('#')[0]}api/plant", headers={"X-Jackguard-Token": token}
    )
    (axis,) = json.loads(answer.text())["axes"]
    assert (axis["state"], axis["gauges"][-1]["value"]) == ("Ready", "0.00")
