"""The language in which people read the tool's messages.

A text is marked with `msg`. It is made and stored in English, so JSON, CSV and the database
are the same in any language, and is translated where it is shown.
"""

import re
from functools import cache
from pathlib import Path

from jackguard.host.errors import BadInput
from jackguard.host.language.message import Message, msg

__all__ = ["Message", "choose", "current", "figure", "gettext", "msg", "shown", "translate"]

ENGLISH = "en"
FOLDER = Path(__file__).parent
_NAMES = {
    ENGLISH: ("en", "english", "englisch", "c", "posix", ""),
    "de": ("de", "german", "deutsch"),
}
TRANSLATED = tuple(code for code in _NAMES if code != ENGLISH)

_current = ENGLISH


def code_of(name: str) -> str:
    """ "de" for de, DE, de-AT or de_DE.UTF-8."""
    stem = re.split(r"[-_.@]", name.strip().casefold())[0]
    for code, names in _NAMES.items():
        if stem in names:
            return code
    raise BadInput(f'there is no language "{name}". Give en (English) or de (Deutsch).')


def choose(name: str) -> None:
    """For the whole process, its threads included."""
    global _current
    _current = code_of(name)


def current() -> str:
    return _current


@cache
def catalogue_of(code: str) -> dict[str, str]:
    from babel.messages.pofile import read_po

    with (FOLDER / f"{code}.po").open("rb") as file:
        entries = [entry for entry in read_po(file) if entry.id and not entry.fuzzy]
    return {str(entry.id): str(entry.string) for entry in entries if entry.string}


def translate(text: str) -> str:
    """A message, or the id of one that has no arguments. Never a user's text."""
    if _current == ENGLISH or not isinstance(text, str):
        return text
    catalogue = catalogue_of(_current)
    message = text if isinstance(text, Message) else Message(text)
    return message.translated(lambda id: catalogue.get(id, id))


def shown(text: str) -> str:
    """A message is translated, and any other text stays as it is."""
    return translate(text) if isinstance(text, Message) else text


def gettext(id: str, *values: object) -> str:
    """The translation at once: a template's `_`."""
    return translate(msg(id, *values))


def figure(text: str) -> str:
    """Numbers with the language's decimal sign: in German, 1.250 mm would be over a metre."""
    return text if _current == ENGLISH else re.sub(r"(?<=\d)\.(?=\d)", ",", text)
