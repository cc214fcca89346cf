"""All that a guard may look at. Nothing here can move the machine."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from jackguard.shared import codes

if TYPE_CHECKING:
    from jackguard.firmware.guards.observer import Observer
    from jackguard.firmware.guards.progress import Progress
    from jackguard.firmware.hal import DriveStatus
    from jackguard.firmware.sensors.load import Load

    class Instruments(Protocol):
        def ticks_ms(self) -> int: ...
        def analogue(self, channel: int) -> int: ...

    class Contacts(Protocol):
        active: int
        rotation_edges: int

    class Switches(Protocol):
        leaving: int

    class Motion(Protocol):
        noise_um: int
        step_um: int
        failed_ms: int

    class Faults(Protocol):
        count: int

        def has(self, fault: int) -> bool: ...


class Readings:
    def __init__(
        self,
        board: Instruments,
        contacts: Contacts,
        switches: Switches,
        position: Motion,
        load: Load,
        drive: DriveStatus,
        run: Progress,
        observer: Observer,
        latched: Faults,
    ) -> None:
        self.board = board
        self.contacts = contacts
        self.switches = switches
        self.position = position
        self.load = load
        self.drive = drive
        self.run = run
        self.observer = observer
        self.latched = latched

    def stayed(self) -> bool:
        """The move was stopped before the motor had turned: it was no start."""
        run = self.run
        stood = abs(run.travelled_um) <= self.position.noise_um
        return stood and run.outcome == codes.OUTCOME_STOPPED and not run.inrush

    def went_backward(self) -> bool:
        return self.run.travelled_um < -self.position.noise_um
