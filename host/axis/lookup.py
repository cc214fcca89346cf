"""Looks up an order code that an axis file names."""

from typing import TypeVar

from jackguard.host.catalogue import Catalogue, Entry, Kind, UnknownCode
from jackguard.host.language import msg

E = TypeVar("E", bound=Entry)


def look_up(catalogue: Catalogue, kind: Kind[E], code: str, key: str, otherwise: str = "") -> E:
    """The entry, or an error that starts with `key`. `otherwise` is the way for unlisted parts."""
    try:
        return catalogue.find(kind, code)
    except UnknownCode as error:
        raise UnknownCode(msg("{0}: {1}{2}", key, error, otherwise and ". " + otherwise)) from None
