"""A message is English as a string, and keeps its arguments until it is shown."""

import copy
import json
from pathlib import Path

import pytest

from jackguard.host.errors import BadInput
from jackguard.host.language import Message, msg, shown

GERMAN = {
    "Nut": "Mutter",
    "up": "aufwärts",
    "{0} moved {1:.2f} mm {2}.": "{0} fuhr {1:.2f} mm {2}.",
    "set force_kn = {0:g}, or `move {1:g}`, not {2:g}": "force_kn = {0:g}, `move {1:g}`, nie {2:g}",
}


def german_of(message):
    return message.translated(lambda id: GERMAN.get(id, id))


MOVED = msg("{0} moved {1:.2f} mm {2}.", "Nut", 1.25, msg("up"))


def test_it_is_english_for_programs_and_a_users_word_is_never_translated():
    assert json.dumps(MOVED) == '"Nut moved 1.25 mm up."'
    assert german_of(MOVED) == "Nut fuhr 1,25 mm aufwärts."


def test_what_is_to_be_typed_keeps_its_decimal_point():
    message = msg("set force_kn = {0:g}, or `move {1:g}`, not {2:g}", 1.5, 2.5, 3.5)
    assert german_of(message) == "force_kn = 1.5, `move 2.5`, nie 3,5"


def test_braces_and_points_in_a_users_text_stay():
    message = "{1.5} " + msg("{0}: {1}", Path("a1.5{0}.toml"), BadInput(msg("up")))
    assert german_of(message) == "{1.5} a1.5{0}.toml: aufwärts"


@pytest.mark.parametrize(
    ("message", "translated"),
    [
        (msg(", ").join([msg("up"), "up"]), "aufwärts, up"),
        (msg("up") * True + msg("Nut") * False, "aufwärts"),
        (msg("up").capitalize(), "Aufwärts"),
        ((MOVED + " 7 kN  ").rstrip(), "Nut fuhr 1,25 mm aufwärts. 7 kN"),
        ((" none " + MOVED + " none ").strip(), "none Nut fuhr 1,25 mm aufwärts. none"),
        (MOVED.rstrip(".").removeprefix("Nut "), "fuhr 1,25 mm aufwärts"),
        ((msg("up") + "\n" + MOVED).partition("\n")[0], "aufwärts"),
        (str(BadInput(msg("up"))), "aufwärts"),
    ],
)
def test_it_survives_joining_trimming_copying_and_storing(message, translated):
    restored = Message.restored(json.loads(json.dumps(message.stored())))
    for each in (message, copy.deepcopy(message), restored):
        assert (each, german_of(each)) == (message, translated)


@pytest.mark.parametrize("id", ["{0.__class__}", "{0[0]}", "{0:999999999}", "{0:{0}}"])
def test_a_stored_message_cannot_do_more_than_ours(id):
    with pytest.raises(ValueError, match=r"\{0"):
        Message.restored([id, [1], {}, ""])


def test_only_a_message_is_translated_where_it_is_shown(german):
    assert (shown(msg("Stroke")), shown("Stroke")) == ("Hub", "Stroke")
