"""The dialogue and the record in German."""

import pytest

from jackguard.host import language
from jackguard.host.commission.console import read_answer
from jackguard.host.commission.progress import progress_path
from jackguard.host.errors import BadInput
from jackguard.host.records.database import Database
from support.german import english_in, text_of


def test_dialogue_and_record_are_german_and_what_is_stored_is_english(at_keyboard, monkeypatch):
    monkeypatch.setattr("textwrap.fill", lambda text, *_, **__: text)
    trial, run = at_keyboard
    first = run("ja\nnein\nstopp\nn\nJ\nvielleicht\n", "--lang", "de")
    assert "Bitte mit ja oder nein antworten" in first.stdout
    assert trial.bench.machine.judge.starts == 0

    trial.bench.machine.load_n = 8000
    second = run("j\nauf\nab\nj\nj\n15\nj\nj\n7\n0,1\n8\nj\nj\nNut\nup\n", "--lang", "de")
    assert second.exit_code == 0, second.output
    assert [line.split()[-1] for line in english_in(first.output + second.output)] == ["Nut", "up"]

    (record,) = trial.path.parent.glob("*.html")
    text = text_of(record.read_text("utf-8"))
    assert english_in(text) == ["Nut", "up"]  # the name and the remark, as they were typed
    assert "0,1 mm; die Mutter ist bei" in text

    stored = progress_path(trial.path).read_text("utf-8")
    assert '"Backlash": "0.1 mm; the nut is to be changed at' in stored
    german = set(language.catalogue_of("de").values())
    assert not [text for text in german if len(text) > 15 and text in stored]
    with Database(trial.path.parent / "db") as db:
        (measurement,) = db.upkeep.measurements(db.axes.find(None).id)
    assert (measurement.kind, measurement.note) == ("backlash", "commissioning")


@pytest.mark.parametrize("code", ["en", "de"])
def test_yes_and_no_are_understood_in_both_languages(code, monkeypatch):
    monkeypatch.setattr(language, "_current", code)
    for meant, answers in {"yes": "ja J Ja y yes", "no": "nein NEIN n no"}.items():
        assert {read_answer(typed, ("yes", "no")) for typed in answers.split()} == {meant}
    for typed in ("", "jein", "doch"):
        with pytest.raises(BadInput):
            read_answer(typed, ("yes", "no"))
