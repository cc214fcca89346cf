"""Words beyond the record's first file, tried with three more than the firmware has."""

import pytest

from jackguard.firmware.storage import files
from jackguard.firmware.storage.state import State
from jackguard.hil.benches.flash import MemoryFiles, PowerCut
from jackguard.shared import record

NEW = record.WORDS + 2


@pytest.fixture(autouse=True)
def more_words(monkeypatch):
    monkeypatch.setattr(record, "WORDS", NEW + 1)


class Flash(MemoryFiles):
    cut_at = None

    def __init__(self):
        super().__init__()
        self.written = []

    def land(self, name, content):
        if name == self.cut_at:
            self.cut_at = None
            raise PowerCut
        self.written.append(name)
        super().land(name, content)


def booted(flash, found=files.SOUND):
    state = State(flash)
    assert state.load() == found
    return state


def save(state, value):
    state.words[record.SAVES] += 1
    state.words[record.STARTS] = state.words[NEW] = value
    state.save()


def both(state):
    return state.words[record.STARTS], state.words[NEW]


@pytest.fixture
def flash():
    flash = Flash()
    save(booted(flash, files.MISSING), 5)
    return flash


def test_a_later_word_is_kept_and_written_only_when_it_changes(flash):
    state = booted(flash)
    assert both(state) == (5, 5)
    save(state, 6)
    flash.written.clear()
    save(state, 6)
    assert flash.written == ["record"]
    assert both(booted(flash)) == (6, 6)


@pytest.mark.parametrize("file", ["annex", "record"])
def test_a_save_that_is_cut_off_counts_in_neither_file_ever(flash, file):
    state = booted(flash)
    save(state, 6)
    flash.cut_at = file
    with pytest.raises(PowerCut):
        save(state, 7)
    state = booted(flash)
    assert both(state) == (6, 6)
    save(state, 6)  # under the number of the one that was cut off
    assert both(booted(flash)) == (6, 6)


def test_later_firmware_finds_0_in_its_new_words_and_earlier_firmware_refuses(flash, monkeypatch):
    monkeypatch.setattr(record, "WORDS", NEW + 3)
    state = booted(flash)
    assert list(state.words[NEW:]) == [5, 0, 0]
    save(state, 6)
    monkeypatch.setattr(record, "WORDS", NEW + 1)
    booted(flash, files.NEWER)


@pytest.mark.parametrize(
    "spoil", [lambda held: held.pop("annex"), lambda held: held.update(annex=b"x" * 40)]
)
def test_a_lost_annex_is_a_damaged_record(flash, spoil):
    spoil(flash.stored)
    booted(flash, files.DAMAGED)
