"""The German catalogue is whole, and no text for users goes past it."""

import ast
import re

import pytest
from babel.messages.catalog import Catalog
from jinja2 import Environment, nodes

from jackguard.host import language
from jackguard.host.axis import load_axis
from jackguard.host.cli import cli
from jackguard.host.language import sources, translate, update
from jackguard.host.link.errors import CommandRefused
from jackguard.host.link.events import describe
from jackguard.host.link.wording import explain
from jackguard.host.sizing.check import check_axis
from jackguard.shared import codes, faults
from support.axis_files import AXIS_EXAMPLES
from support.bench import ready_bench
from support.german import english_in, text_of


@pytest.mark.parametrize("code", language.TRANSLATED)
def test_no_entry_is_missing_fuzzy_stale_or_of_other_placeholders(code):
    path = language.FOLDER / f"{code}.po"
    found = update.problems(update.read(path), sources.messages(cli))
    assert found == [], "run `make translations`"
    text = path.read_text("utf-8")
    assert "model-made" in text
    assert "\n#: " not in text, "line numbers would make each change a conflict"


def catalogue_of(*entries):
    catalogue = Catalog(locale="de")
    for id, translation, *flags in entries:
        catalogue.add(id, translation, flags=flags)
    return catalogue


def test_each_kind_of_bad_entry_is_named():
    catalogue = catalogue_of(
        ("old", "alt"), ("empty", ""), ("rough", "grob", "fuzzy"), ("at {0:.1f}", "bei {0}")
    )
    assert update.problems(catalogue, ["new", "empty", "rough", "at {0:.1f}"]) == [
        "stale: 'old'",
        "placeholders differ: 'at {0:.1f}'",
        "missing: 'empty'",
        "missing: 'new'",
        "fuzzy: 'rough'",
    ]


def test_an_update_keeps_translations_and_offers_the_old_one_for_a_reworded_message():
    catalogue = catalogue_of(("Wait.", "Warten."), ("the nut is worn", "Mutter verschlissen"))
    wanted = ["Wait.", "the nut is worn out"]
    update.update(catalogue, wanted)
    assert [catalogue[id].string for id in wanted] == ["Warten.", "Mutter verschlissen"]
    assert update.problems(catalogue, wanted) == ["fuzzy: 'the nut is worn out'"]


def unmarked(source):
    """Sentences that are raised or printed, and are not inside `msg`."""

    def texts(node):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        is_marked = isinstance(node, ast.Call) and ast.unparse(node.func) == "msg"
        for child in node.args[1:] if is_marked else ast.iter_child_nodes(node):
            yield from texts(child)

    shown = re.compile(r"(click\.)?echo|BadInput|Refused|NoAnswer|.*\.(tell|note|reserve)")
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    found = [
        text for call in calls if shown.fullmatch(ast.unparse(call.func)) for text in texts(call)
    ]
    return [text for text in found if re.search(r"[A-Za-z]{2,} [a-z]{2,}", text)]


def test_an_unmarked_sentence_is_noticed():
    source = 'raise BadInput(msg("at {0} or so", "far away" if far else key) + f"{n} too few")'
    assert unmarked(source) == ["far away", " too few"]


def test_every_sentence_that_is_raised_or_printed_is_marked():
    paths = [path for path in sources.HOST.rglob("*.py") if path.parent.name != "language"]
    assert {
        path.name: texts for path in paths if (texts := unmarked(path.read_text("utf-8")))
    } == {}


def test_no_template_has_unmarked_text():
    for path in sources.HOST.rglob("*.html"):
        parts = Environment().parse(path.read_text("utf-8")).find_all(nodes.TemplateData)
        text = text_of(" ".join(part.data for part in parts))
        assert set(re.findall(r"[A-Za-z]{2,}", text)) <= {"jackguard", "mm"}, path.name


def test_english_is_noticed():
    assert english_in("Zustand bereit\nVerschleiß 3 mm of the limit\nBacklash") == [
        "Verschleiß 3 mm of the limit",
        "Backlash",
    ]


def test_every_fault_warning_event_and_refusal_is_german(german):
    texts = []
    for table in (faults.FAULTS, faults.WARNINGS):
        texts += explain(table, [entry.name for entry in table])
    for event in codes.EVENTS:
        subjects = len(faults.FAULTS) if event.number == codes.EVENT_FAULT else 4
        texts += [describe(event.number, n, value) for n in range(subjects) for value in (0, 1250)]
    status = ready_bench().client().status()
    for result in codes.RESULTS:
        if result.number != codes.RESULT_BAD_PARAMETER:
            texts += [str(CommandRefused(1, result.number, s, status)) for s in (0, 30, 300)]
    assert english_in("\n".join(map(translate, texts))) == []


@pytest.mark.parametrize("path", AXIS_EXAMPLES, ids=lambda path: path.stem)
def test_each_finding_of_the_sizing_check_is_german(german, path):
    check = check_axis(load_axis(path))
    texts = [check.parts, *(each.reason for each in check.protections.values())]
    texts += [text for each in check.findings for text in (each.message, each.remedy, each.source)]
    assert english_in("\n".join(map(translate, texts))) == []
