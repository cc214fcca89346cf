"""What every catalogue entry has, and how order codes are compared."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from jackguard.host.language import msg


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    code: str = Field(min_length=1, description=msg("The order code"))
    maker: str = Field(description=msg("Who makes it"))
    section: str = Field(description=msg("Where the figures stand in the maker's catalogue"))
    note: str = ""
    aliases: tuple[str, ...] = ()

    @property
    def source(self) -> str:
        return msg("{0} {1}", self.maker, self.section)


E_co = TypeVar("E_co", bound=Entry, covariant=True)


@dataclass(frozen=True)
class Kind(Generic[E_co]):
    """One kind of table: its name in a file, its entries' model, and the built-in files."""

    name: str
    model: type[E_co]
    files: tuple[str, ...]
    title: str = ""


@lru_cache(4096)
def fold(code: str) -> str:
    """An order code without what people type differently: case, blanks, dashes, "x05" for "x5"."""
    text = unicodedata.normalize("NFKC", code).upper().replace("×", "X").replace(",", ".")
    return re.sub(r"(?<=\dX)0+(?=\d)", "", re.sub(r"[^\w./:]|_", "", text))
