"""Brings each catalogue into step with the source, and lists what is still to be translated."""

import io
import pkgutil
import sys
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path
from string import Formatter

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from jackguard.host import language
from jackguard.host.language.sources import messages


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def save(catalogue: Catalog, path: Path) -> None:
    """Sorted, with no line numbers and its header as it was, so that two changes merge."""
    for entry in catalogue:
        entry.flags &= {"fuzzy"}
    body = io.BytesIO()
    write_po(body, catalogue, width=0, no_location=True, omit_header=True, sort_output=True)
    header = path.read_bytes().partition(b"\n\n")[0]
    path.write_bytes(header + b"\n\n" + body.getvalue().rstrip() + b"\n")


def placeholders(text: str) -> set[tuple[str, str | None, str | None]]:
    return {(name, spec, way) for _, name, spec, way in Formatter().parse(text) if name is not None}


def problems(catalogue: Catalog, wanted: Collection[str]) -> list[str]:
    found = [f"stale: {entry.id!r}" for entry in catalogue if entry.id and entry.id not in wanted]
    for id in sorted(wanted):
        entry = catalogue.get(id)
        if entry is None or not entry.string:
            found.append(f"missing: {id!r}")
        elif entry.fuzzy:
            found.append(f"fuzzy: {id!r}")
        elif placeholders(id) != placeholders(str(entry.string)):
            found.append(f"placeholders differ: {id!r}")
    return found


def update(catalogue: Catalog, wanted: Collection[str]) -> None:
    """A reworded message gets the translation of the one that it replaces, marked as fuzzy."""
    gone = {str(each.id): each.string for each in catalogue if each.id and each.id not in wanted}
    for id in gone:
        del catalogue[id]
    for id in wanted:
        if id not in catalogue:
            close = get_close_matches(id, gone, 1, 0.75)
            catalogue.add(id, gone[close[0]] if close else "", flags=["fuzzy"] * len(close))


def main(command_line: str) -> int:
    """`command_line` names the click group whose help is extracted, as module:name."""
    wanted, left = messages(pkgutil.resolve_name(command_line)), 0
    for code in language.TRANSLATED:
        path = language.FOLDER / f"{code}.po"
        catalogue = read(path)
        update(catalogue, wanted)
        save(catalogue, path)
        found = problems(catalogue, wanted)
        print(*found, f"{path.name}: {len(found)} of {len(wanted)} need work", sep="\n")
        left += len(found)
    return 1 if left else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
