"""Reads catalogue files. A table's own keys are shared by all of its `entries`."""

import difflib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, TypeVar, cast

from jackguard.host.catalogue.entry import Entry, Kind, fold
from jackguard.host.catalogue.inch_pound import in_metric, quoting_as_typed
from jackguard.host.catalogue.registry import all_kinds
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.text import read_text
from jackguard.host.tomlfile import check_version, nearest, parse_toml, validate

E = TypeVar("E", bound=Entry)
MAX_ENTRIES = 2_000
MAX_COMMON_BYTES = 2_000_000


class UnknownCode(BadInput):
    """No entry has this order code."""


def _parse(text: str, source: str) -> dict[str, Any]:
    data = parse_toml(text, source)
    check_version(data, source)
    return data


def _tables(value: object, key: str, source: str) -> list[dict[str, Any]]:
    tables = _listed(value)
    if not all(isinstance(table, dict) for table in tables):
        raise BadInput(
            msg("{0}: {1} must be a table: write [[{2}]] above its keys", source, key, key)
        )
    return tables


def _entries(kind: Kind[Entry], data: dict[str, Any], source: str) -> Iterator[Entry]:
    seen = set()
    for table in _tables(data.get(kind.name, []), kind.name, source):
        common = {key: value for key, value in table.items() if key != "entries"}
        for row in _tables(table.get("entries", {}), f"{kind.name}.entries", source):
            key = f"{kind.name}[{(common | row).get('code', '')}]"
            with quoting_as_typed(common | row):
                own = in_metric(kind.model, row, f"{source}: {key}.")
                values = in_metric(kind.model, common, f"{source}: {key}.") | own
                entry = validate(kind.model, values, source, key)
            if fold(entry.code) in seen:
                raise BadInput(
                    msg('{0}: {1} "{2}" is given twice; keep one', source, kind.name, entry.code)
                )
            seen.add(fold(entry.code))
            yield entry


@cache
def _built_in_file(name: str) -> dict[str, Any]:
    path = resources.files("jackguard.catalogues").joinpath(name)
    return _parse(path.read_text(encoding="utf-8"), name)


@cache
def _built_in(kind: Kind[Entry]) -> tuple[Entry, ...]:
    return tuple(
        entry for name in kind.files for entry in _entries(kind, _built_in_file(name), name)
    )


def _check_size(data: dict[str, Any], source: str) -> None:
    """Each of a table's entries gets a copy of its common keys."""
    count = size = 0
    for table in (each for tables in data.values() for each in _listed(tables)):
        rows = _listed(table.get("entries")) if isinstance(table, dict) else []
        count += len(rows)
        size += len(rows) * (len(str(table)) - len(str(rows)))
    if count > MAX_ENTRIES or size > MAX_COMMON_BYTES:
        raise BadInput(
            msg(
                "{0}: a catalogue may have at most {1:,} entries, and {2:,} bytes of keys that "
                "they share. Split it",
                source,
                MAX_ENTRIES,
                MAX_COMMON_BYTES,
            )
        )


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _user_entries(path: Path) -> Iterator[tuple[str, list[Entry]]]:
    kinds = {kind.name: kind for kind in all_kinds()}
    data = _parse(read_text(path), str(path))
    _check_size(data, str(path))
    for name in data:
        if name not in kinds:
            raise BadInput(
                msg(
                    "{0}: {1}: unknown kind of table; did you mean [[{2}]]?",
                    path,
                    name,
                    nearest(name, kinds),
                )
            )
        yield name, list(_entries(kinds[name], data, str(path)))


class Catalogue:
    """The built-in entries and a user's. A user's entry replaces one with the same code."""

    def __init__(self, user_files: Iterable[Path | str] = ()) -> None:
        self._added: dict[str, list[Entry]] = {}
        self._indexes: dict[str, dict[str, Entry]] = {}
        for path in user_files:
            for name, entries in _user_entries(Path(path)):
                self._added.setdefault(name, []).extend(entries)

    def entries(self, kind: Kind[E]) -> list[E]:
        entries = (*_built_in(kind), *self._added.get(kind.name, ()))
        return cast(list[E], list({fold(entry.code): entry for entry in entries}.values()))

    def _index(self, kind: Kind[E]) -> dict[str, E]:
        if kind.name not in self._indexes:
            entries = self.entries(kind)
            index: dict[str, Entry] = {
                fold(alias): entry for entry in entries for alias in entry.aliases
            }
            self._indexes[kind.name] = index | {fold(entry.code): entry for entry in entries}
        return cast(dict[str, E], self._indexes[kind.name])

    def get(self, kind: Kind[E], code: str) -> E | None:
        return self._index(kind).get(fold(code))

    def find(self, kind: Kind[E], code: str) -> E:
        entry = self.get(kind, code)
        if entry is not None:
            return entry
        first, *others = self.nearest(kind, code) or ["none"]
        also = msg(" (or {0})", msg(", ").join(others)) if others else ""
        raise UnknownCode(
            msg(
                'unknown {0} "{1}"; the nearest is {2}{3}',
                msg(kind.title or kind.name),
                code[:80],
                first,
                also,
            )
        )

    def nearest(self, kind: Kind[E], code: str, count: int = 3) -> list[str]:
        """Codes like `code`. A slip keeps a code's length and, most often, its beginning."""
        index, wanted = self._index(kind), fold(code)[:80]

        def unlikeness(known: str) -> float:
            ratio = difflib.SequenceMatcher(None, wanted, known[:80]).ratio()
            shared = sum(known.startswith(wanted[:end]) for end in range(1, len(wanted) + 1))
            return 0.1 * abs(len(known) - len(wanted)) - ratio - 0.01 * shared

        codes = dict.fromkeys(index[known].code for known in sorted(index, key=unlikeness))
        return list(codes)[:count]


def load_catalogue(user_files: Iterable[Path | str] = ()) -> Catalogue:
    return Catalogue(user_files)
