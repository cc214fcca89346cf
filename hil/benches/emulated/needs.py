"""The files that the project does not carry, and that the user names in the environment."""

import os
from pathlib import Path

from jackguard.host.errors import BadInput

IMAGE = "JACKGUARD_PICO_UF2"
PEER = "JACKGUARD_PEER_MODBUS"

_WHAT = {
    IMAGE: "the Pico's MicroPython image, 1.25 or 1.27 (a .uf2 file from micropython.org)",
    PEER: "a checkout of micropython-modbus (the folder that holds umodbus/)",
}


def missing(variable: str) -> str | None:
    """The reason to skip what needs this variable, if it is not set."""
    return None if os.environ.get(variable) else f"set {variable} to {_WHAT[variable]}"


def _path(variable: str) -> Path:
    if reason := missing(variable):
        raise BadInput(reason)
    return Path(os.environ[variable]).expanduser()


def pico_image() -> Path:
    path = _path(IMAGE)
    try:
        with path.open("rb") as file:
            magic = file.read(4)
    except OSError as error:
        raise BadInput(f"{IMAGE}: cannot read {path}: {error.strerror}") from None
    if magic != b"UF2\n":
        raise BadInput(f"{IMAGE}: {path} is not {_WHAT[IMAGE]}")
    return path


def peer_package() -> Path:
    path = _path(PEER)
    if not (path / "umodbus" / "serial.py").is_file():
        raise BadInput(f"{PEER}: {path} is not {_WHAT[PEER]}")
    return path / "umodbus"
