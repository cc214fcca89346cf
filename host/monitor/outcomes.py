"""The page's motions. Each returns at rest, and says what it has done."""

from jackguard.host.language import msg
from jackguard.host.link.client import Client
from jackguard.host.link.errors import CommandRefused, MoveEnded
from jackguard.host.link.readings import Status
from jackguard.host.monitor.boards import Locked
from jackguard.host.protections import seat_force
from jackguard.shared import codes, params, signals

_AT_THE_END = ("soft_limit", "arrived")


def _place(status: Status) -> str:
    if status.position_estimated:
        return msg("about {0:.0f} mm (estimate)", status.position_mm)
    return msg("{0:.2f} mm", status.position_mm)


def _at_the_end(status: Status) -> str:
    if not status.homed:
        return msg("The axis is at the end of its travel.")
    return msg("The axis is at the end of its travel, at {0}.", _place(status))


def _runs_end_to_end(client: Client, status: Status) -> bool:
    """With one speed, or with no position sensor, the end is where a stroke ordinarily stops."""
    return status.position_estimated or any(client.parameters()[params.CONTACTORS :][:1])


def _seated(client: Client, status: Status) -> str:
    return msg(
        "The axis is seated at {0}, with {1}.", _place(status), seat_force(client.parameters())
    )


def seat(client: Client, speed_percent: int) -> str:
    return _seated(client, client.seat(speed_percent))


def jog(client: Client, direction: int, speed_percent: int) -> str:
    try:
        client.start_jog(direction, speed_percent)
    except CommandRefused as refusal:
        status = refusal.status
        # With no position sensor, the limit switch is the ordinary end of a stroke.
        ahead = status.inputs & (signals.IN_UPPER if direction > 0 else signals.IN_LOWER)
        on_its_switch = refusal.result == "on_switch" and status.position_estimated and ahead
        at_its_end = on_its_switch or refusal.result == "beyond_limit"
        if not (at_its_end and _runs_end_to_end(client, status)):
            raise
        return _at_the_end(status)
    status = client.follow()
    if status.seated:
        return _seated(client, status)
    if not (status.outcome in _AT_THE_END and _runs_end_to_end(client, status)):
        raise MoveEnded(status)
    return _at_the_end(status)


def recover(client: Client) -> str:
    if not client.status().access:
        raise Locked()
    client.start(codes.COMMAND_RECOVER)
    status = client.follow()
    if status.outcome not in _AT_THE_END:
        raise MoveEnded(status)
    return _at_the_end(status)


def move(client: Client, position_mm: float, speed_percent: int) -> str:
    return msg("The axis is at rest at {0}.", _place(client.move(position_mm, speed_percent)))


def home(client: Client, way: str) -> str:
    status = client.home(check=way == "check", upper=way == "upper")
    tested = msg(" Both switches work.") if way == "check" else ""
    return msg("The axis is homed, and at rest at {0}.{1}", _place(status), tested)
