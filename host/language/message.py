"""A gettext message with its arguments, which is translated only where it is shown."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from string import Formatter
from typing import Any, SupportsIndex

# A figure for the axis file or the command line keeps its decimal point in every language.
_BEFORE_A_VALUE = re.compile(r"(= |--[\w-]+ )$")
_COMMA_FOR_POINT = str.maketrans(".,", ",.")
_FORMATTER = Formatter()
_EDITS: dict[str, Callable[..., str]] = {
    "strip": str.strip,
    "rstrip": str.rstrip,
    "removeprefix": str.removeprefix,
    "replace": str.replace,
    "capitalize": lambda text: text[:1].upper() + text[1:],
    "before": lambda text, mark: str.partition(text, mark)[0],
    "after": lambda text, mark: str.partition(text, mark)[2],
}


class Message(str):
    """As a string it is the English text, so JSON, files and comparisons know no language.

    The operators and methods below give a message again. An f-string, a slice or any other method
    of str gives plain English.
    """

    id: str
    values: Sequence[object]
    named: Mapping[str, object]
    edit: str
    """One of _EDITS, which then takes the values in place of the id."""

    def __new__(
        cls,
        id: str,
        values: Sequence[object] = (),
        named: Mapping[str, object] | None = None,
        edit: str = "",
    ) -> "Message":
        named = named or {}
        values = [str(each) if isinstance(each, BaseException) else each for each in values]
        if edit:
            english = _EDITS[edit](*map(_plain, values))
        else:
            english = id.format(*values, **named) if values or named else id
        self = super().__new__(cls, english)
        self.id, self.values, self.named, self.edit = id, values, named, edit
        return self

    def translated(self, lookup: Callable[[str], str]) -> str:
        """An argument that is a message is translated in turn. Any other text is copied."""

        def inner(value: object) -> object:
            if type(value).__format__ is object.__format__:  # its __str__ may give a message
                value = str(value)
            return value.translated(lookup) if isinstance(value, Message) else value

        if self.edit:
            return _EDITS[self.edit](*(v if v is None else inner(v) for v in self.values))
        if not (self.values or self.named):
            return lookup(self.id)
        text = wording = ""
        for n, (literal, field, spec, conversion) in enumerate(_FORMATTER.parse(lookup(self.id))):
            text, wording = text + literal, wording + literal
            if field is not None:
                value = self.named[field] if field.isidentifier() else self.values[int(field or n)]
                to_be_typed = _BEFORE_A_VALUE.search(literal) or wording.count("`") % 2
                value = _FORMATTER.convert_field(value, conversion)
                value = value if to_be_typed else inner(value)
                shown = format(value, spec or "")
                is_figure = isinstance(value, int | float) and not to_be_typed
                text += shown.translate(_COMMA_FOR_POINT) if is_figure else shown
        return text

    def stored(self) -> list[Any]:
        """For JSON. `restored` makes the message again."""
        named = {name: _stored(value) for name, value in self.named.items()}
        return [self.id, [_stored(value) for value in self.values], named, self.edit]

    @classmethod
    def restored(cls, stored: list[Any]) -> "Message":
        id, values, named, edit = stored
        if re.search(r"\{\w*([.\[]|[^{}]*(\d{3}|\{))", id) or (edit == "replace" and not values[1]):
            raise ValueError(id)  # no message of ours reads an attribute, or is that wide
        named = {name: _restored(value) for name, value in named.items()}
        return cls(id, [_restored(value) for value in values], named, edit)

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.id, self.values, self.named, self.edit)

    def __deepcopy__(self, memo: object) -> "Message":
        return self

    def __str__(self) -> str:
        """So that `str(error)` is the message that the error was raised with."""
        return self

    def __add__(self, other: str) -> "Message":
        return Message("{0}{1}", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Message":
        return Message("{0}{1}", (other, self)) if isinstance(other, str) else NotImplemented

    def __mul__(self, times: SupportsIndex) -> "Message":
        return Message("").join([self] * int(times))

    def join(self, parts: Iterable[str]) -> "Message":
        values = [each for part in parts for each in (self, part)][1:]
        return Message("".join(f"{{{n}}}" for n in range(len(values))), values)

    def format(self, *values: object, **named: object) -> "Message":
        return Message(self.id, values, named)

    def strip(self, characters: str | None = None, /) -> "Message":
        return self._edited("strip", characters)

    def rstrip(self, characters: str | None = None, /) -> "Message":
        return self._edited("rstrip", characters)

    def removeprefix(self, prefix: str, /) -> "Message":
        return self._edited("removeprefix", prefix)

    def replace(self, old: str, new: str, count: SupportsIndex = -1, /) -> "Message":
        return self._edited("replace", old, new, count)

    def capitalize(self) -> "Message":
        """Only the first letter changes, as German nouns and units keep their capitals."""
        return self._edited("capitalize")

    def partition(self, mark: str, /) -> tuple[str, str, str]:
        return self._edited("before", mark), mark * (mark in self), self._edited("after", mark)

    def _edited(self, edit: str, *values: object) -> "Message":
        return Message("", (self, *values), edit=edit)


def msg(id: str, /, *values: object, **named: object) -> str:
    """Marks a text for translation: `msg("trips at {0:.1f} mm", position_mm)`.

    Babel extracts a literal id. `msg(entry.meaning)` names one that is extracted from a table.
    """
    return id if isinstance(id, Message) and not (values or named) else Message(id, values, named)


def _plain(value: object) -> object:
    return "".join([value, ""]) if isinstance(value, Message) else value


def _stored(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return value
    text = str(value)
    return text.stored() if isinstance(text, Message) else text


def _restored(value: object) -> object:
    return Message.restored(value) if isinstance(value, list) else value
