"""The laptop tool, and the Python API beneath it (docs/reference/api.md).

The API's modules load on first use, so that a command starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jackguard.host.errors import BadInput, JackguardError, NoAnswer, Refused
    from jackguard.host.link.client import Client, connect
    from jackguard.host.link.errors import Busy, CommandRefused, ModbusError, MoveEnded
    from jackguard.host.link.events import Event, EventBatch
    from jackguard.host.link.history import Day
    from jackguard.host.link.line import LineSettings
    from jackguard.host.link.ports import open_port
    from jackguard.host.link.readings import Detail, Identity, Snapshot, Status
    from jackguard.host.link.transport import Transport

__all__ = [
    "BadInput",
    "Busy",
    "Client",
    "CommandRefused",
    "Day",
    "Detail",
    "Event",
    "EventBatch",
    "Identity",
    "JackguardError",
    "LineSettings",
    "ModbusError",
    "MoveEnded",
    "NoAnswer",
    "Refused",
    "Snapshot",
    "Status",
    "Transport",
    "connect",
    "open_port",
]

_MODULES = ("errors", "link.errors", "link.readings", "link.events", "link.history", "link.client")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in _MODULES:
                found = vars(importlib.import_module(f"{__name__}.{module}"))
                if name in found:
                    return found[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
