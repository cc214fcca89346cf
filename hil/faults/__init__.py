"""Every fault that can be injected, by name. A new fault is a new row in one of the tables."""

from jackguard.hil.faults.board import board_faults
from jackguard.hil.faults.drive import contactor_faults, drive_faults
from jackguard.hil.faults.fault import Fault
from jackguard.hil.faults.mechanics import mechanical_faults
from jackguard.hil.faults.remote import remote_faults
from jackguard.hil.faults.surroundings import surrounding_faults
from jackguard.hil.faults.wiring import encoder_faults, signal_faults

__all__ = ["FAULTS", "Fault"]

FAULTS = {
    fault.name: fault
    for table in (
        mechanical_faults,
        encoder_faults,
        drive_faults,
        contactor_faults,
        board_faults,
        remote_faults,
        signal_faults,
        surrounding_faults,
    )
    for fault in table()
}
