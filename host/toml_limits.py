"""Refuses a TOML text that would take the parser, or the sums after it, too long or too far."""

import re

from jackguard.host.errors import BadInput
from jackguard.host.language import msg

MAX_VALUES = 50_000
MAX_KEY_PARTS = 8
MAX_NESTING = 10
SMALLEST, LARGEST = 1e-9, 1e12  # of a number other than 0

# A string that is never closed ends with its line or the text, so that no search starts twice.
_TOKEN = re.compile(
    r'''(?P<text>"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|'{3}.*?(?:'{3,5}|\Z)'''
    r"""|"(?:\\.|[^"\\\n])*+"?|'[^'\n]*'?)"""
    r"|#[^\n]*|(?P<word>[\w.+-]+)|(?P<mark>[][{}=,\n])",
    re.DOTALL,
)


def check_size(text: str, source: str) -> None:
    values = nesting = dots = 0
    for token in _TOKEN.finditer(text):
        problem = ""
        if word := token["word"]:
            dots += word.count(".")
            if dots >= MAX_KEY_PARTS:
                problem = msg("a key may have at most {0} parts", MAX_KEY_PARTS)
            elif word[0] in "+-0123456789" and not _in_range(word):
                problem = msg(
                    "{0} is out of range. A number must be 0, or of a size from 1e-9 to 1e12",
                    word[:40],
                )
        elif mark := token["mark"]:
            dots = 0
            values += mark in "=,[{"
            nesting += (mark in "[{") - (mark in "]}")
            if nesting > MAX_NESTING:
                problem = msg("lists and tables may be nested at most {0} deep", MAX_NESTING)
            elif values > MAX_VALUES:
                problem = msg("a file may hold at most {0:,} keys and values", MAX_VALUES)
        if problem:
            number = text.count("\n", 0, token.start()) + 1
            line = text.split("\n", number)[number - 1].strip()[:80]
            raise BadInput(msg("{0}: line {1}: {2}\n    {3}", source, number, problem, line))


def _in_range(word: str) -> bool:
    """True also for what is no number: the parser, or the key's own check, says more about it."""
    try:
        size = abs(int(word, 0) if word[1:2] in ("x", "o", "b") else float(word))
    except ValueError:
        return True
    is_zero = not re.search("[1-9]", word.lower().partition("e")[0]) and size == 0
    return is_zero or word[1:] in ("inf", "nan") or SMALLEST <= size <= LARGEST
