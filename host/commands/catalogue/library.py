"""Catalogue entries and drive profiles behind one way of naming and finding them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from jackguard.host.catalogue import Catalogue, Entry, UnknownCode, fold
from jackguard.host.catalogue.gears.entries import BEVEL_GEAR, GEAR_RULE, GEAR_UNIT
from jackguard.host.catalogue.registry import all_kinds
from jackguard.host.drives import Profile, load_profile, profile_names
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.tomlfile import nearest

DRIVE = "drive"


@dataclass(frozen=True)
class Item:
    kind: str
    code: str
    data: Entry | Profile

    @property
    def names(self) -> tuple[str, ...]:
        return (self.code, *(self.data.aliases if isinstance(self.data, Entry) else ()))

    def as_json(self) -> dict[str, object]:
        return {"kind": self.kind, "code": self.code, **self.data.model_dump(mode="json")}


class Library:
    def __init__(self, user_files: Iterable[Path] = ()) -> None:
        self._catalogue = Catalogue(user_files)
        self._kinds = {kind.name: kind for kind in all_kinds()}
        self.kinds = (*self._kinds, DRIVE)

    def check_rules(self) -> None:
        """Refuses an entry that names a rule which nobody has given."""
        for entry in (*self._catalogue.entries(GEAR_UNIT), *self._catalogue.entries(BEVEL_GEAR)):
            try:
                self._catalogue.find(GEAR_RULE, entry.rule)
            except UnknownCode as error:
                raise UnknownCode(msg("{0}: rule: {1}", entry.code, error)) from None

    def kind(self, word: str) -> str:
        """The kind that `word` names, in the singular or the plural."""
        for kind in self.kinds:
            if fold(word).removesuffix("S") == fold(kind):
                return kind
        raise BadInput(
            msg(
                'unknown kind "{0}"; the nearest is {1}. Valid: {2}',
                word[:80],
                nearest(word, self.kinds),
                msg(", ").join(self.kinds),
            )
        )

    def items(self, kind: str, containing: str = "") -> list[Item]:
        if kind == DRIVE:
            items = [Item(DRIVE, name, load_profile(name)) for name in profile_names()]
        else:
            entries = self._catalogue.entries(self._kinds[kind])
            items = [Item(kind, entry.code, entry) for entry in entries]
        part = fold(containing)
        return [item for item in items if any(part in fold(name) for name in item.names)]

    def find(self, code: str, kind: str | None = None) -> list[Item]:
        """Every entry with this code: a motor and a brake motor can share one."""
        if code.lower().endswith(".toml") and kind in (None, DRIVE):
            return [Item(DRIVE, code, load_profile(code))]
        kinds = (kind,) if kind else self.kinds
        found = [item for each in kinds if (item := self._get(each, code))]
        if found:
            return found
        near = {each.code: each for name in kinds for each in self._near(name, code)}
        close = near[nearest(code, near) or ""]
        raise UnknownCode(
            msg(
                'unknown order code "{0}"; the nearest is the {1} {2}. `jackguard catalogue list '
                "{3}` shows them all",
                code[:80],
                close.kind.replace("_", " "),
                close.code,
                close.kind,
            )
        )

    def _get(self, kind: str, code: str) -> Item | None:
        if kind == DRIVE:
            return next((item for item in self.items(DRIVE) if fold(item.code) == fold(code)), None)
        entry = self._catalogue.get(self._kinds[kind], code)
        return Item(kind, entry.code, entry) if entry else None

    def _near(self, kind: str, code: str) -> list[Item]:
        if kind == DRIVE:
            return self.items(DRIVE)
        codes = self._catalogue.nearest(self._kinds[kind], code, count=1)
        return [item for each in codes if (item := self._get(kind, each))]
