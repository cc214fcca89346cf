"""The ways in which a board says no."""

from typing import TYPE_CHECKING

from jackguard.host.errors import Refused
from jackguard.host.language import msg
from jackguard.host.language.tables import wait_remedy
from jackguard.host.link.wording import EXCEPTIONS, duration, entry_named, explain
from jackguard.shared import codes, faults, params

if TYPE_CHECKING:
    from jackguard.host.link.readings import Status


class ModbusError(Refused):
    """The device answered with the Modbus exception `code`."""

    def __init__(self, code: int) -> None:
        name = EXCEPTIONS.get(code, msg("not one that jackguard sends"))
        super().__init__(msg("the device answered with Modbus exception {0} ({1})", code, name))
        self.code = code


class Busy(Refused):
    """This needs the axis at rest."""

    def __init__(self, what: str) -> None:
        super().__init__(msg("cannot {0} while the axis moves. Wait for it, or stop it.", what))


class CommandRefused(Refused):
    """`result` is a name from the register map; `wait_s` is None unless waiting helps."""

    def __init__(self, command: int, result: int, value: int, status: "Status") -> None:
        entry = codes.RESULTS[result]
        cause, remedy = msg(entry.meaning), msg(entry.remedy)
        self.result = entry.name
        self.status = status
        self.wait_s = value if value and remedy.startswith("Wait") else None
        if self.wait_s:
            spelt = msg(" ({0})", duration(value)) if value >= 120 else ""
            remedy = msg(wait_remedy(entry.remedy), msg("{0} s{1}", value, spelt))
        elif result == codes.RESULT_BAD_PARAMETER:
            parameter = params.PARAMETERS[value]
            cause = msg(
                "the board's own check refused {0} ({1})", parameter.name, msg(parameter.meaning)
            )
        elif result == codes.RESULT_LOCKED:
            remedy = msg("Turn the service key on, or give the unlock code with --code.")
        lines = [
            msg(
                "{0} refused ({1}): {2}. {3}",
                codes.COMMANDS[command].name,
                entry.name,
                cause,
                remedy,
            )
        ]
        if result == codes.RESULT_TRIPPED:
            lines += explain(faults.FAULTS, status.faults)
        super().__init__(msg("\n  ").join(lines))


class MoveEnded(Refused):
    """A move began, and ended otherwise than it was asked to. `status.outcome` says how."""

    def __init__(self, status: "Status") -> None:
        self.status = status
        where = msg(" at {0:.2f} mm", status.position_mm) if status.homed else ""
        cause = msg(entry_named(codes.OUTCOMES, status.outcome).meaning)
        if status.outcome == "none":
            cause = msg("the board restarted. See `jackguard events`")
        elif status.outcome == "heartbeat":
            cause += msg(
                ", because the line was silent for too long. Check the cable; behind a gateway, "
                "check that no client polls a device that is switched off"
            )
        elif status.outcome in ("duty", "temperature", "low_speed") and status.stroke_wait_s:
            cause += msg(". A full stroke fits again in {0}", duration(status.stroke_wait_s))
        lines = [msg("the move ended{0} ({1}): {2}.", where, status.outcome, cause)]
        if status.outcome == "fault":
            lines = [msg("a fault ended the move{0}.", where)]
        super().__init__(msg("\n  ").join(lines + explain(faults.FAULTS, status.faults)))
