"""Finds English in text that should be German."""

import re
from functools import cache
from html.parser import HTMLParser

from jackguard.host import language

_WORD = re.compile(r"(?<![\w./\\<\[-])[^\W\d_]{2,}(?![\w/\\=\]-]|\.\w)")
# Commands, codes such as "F15 jam:" or "duty_high:", values of keys, and names in brackets.
_NOT_PROSE = re.compile(r"`[^`]*`|F\d+ \w+|(?<![\w,] )\b[a-z_]+:|= \S+|\S+ abgelehnt \(\w+\)")
_COMMON = "the is are and of to with for not no it its at on by from or has have this that"


@cache
def _english_words():
    entries = language.catalogue_of("de")
    english, german = (
        {word.lower() for word in _WORD.findall(_NOT_PROSE.sub("", "\n".join(texts)))}
        for texts in (entries, entries.values())
    )
    return english - german | set(_COMMON.split())


def english_in(text):
    """The lines that hold a word which only the catalogue's English side has."""
    return [
        line
        for line in text.splitlines()
        if _english_words() & {word.lower() for word in _WORD.findall(_NOT_PROSE.sub("", line))}
    ]


class _Texts(HTMLParser):
    def __init__(self):
        super().__init__()
        self.lines, self._skipping = [], False

    def handle_starttag(self, tag, attributes):
        self._skipping = tag in ("style", "script", "pre", "code")
        self.lines += [value for name, value in attributes if name == "aria-label"]

    def handle_endtag(self, tag):
        self._skipping = False

    def handle_data(self, data):
        if data.strip() and not self._skipping:
            self.lines.append(data.strip())


def text_of(html):
    """What a page says, without the axis file and commands that it quotes."""
    texts = _Texts()
    texts.feed(html)
    return "\n".join(texts.lines)
