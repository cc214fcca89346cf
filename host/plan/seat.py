"""Where a seat's window lies, and how exactly the axis can stop on the force."""

from dataclasses import dataclass

from jackguard.host.axis import Axis
from jackguard.host.axis.force import SeatSection
from jackguard.host.drives import load_profile
from jackguard.host.language import msg
from jackguard.host.limits import bearable_n
from jackguard.host.plan import stopping

_STIFFEST_MM = 5  # in which a seat that the file does not describe takes the rated load
_SOFTEST_MM = 50
_UNSEATING = 1.3  # times the seat's force (AUMA's default for its torque bypass)
_CLEAR_MM = 0.5  # between the window's end and the switch


@dataclass(frozen=True)
class Window:
    begin_mm: float
    end_mm: float


def stiffest_n_per_mm(axis: Axis, seat: SeatSection) -> float:
    usual = max(axis.jack.rated_kn / _STIFFEST_MM, axis.file.load.obstacle_kn_per_mm or 0)
    return 1000 * (seat.stiffness_kn_per_mm or usual)


def window(axis: Axis, seat: SeatSection, switch_mm: float, creep_hz: float) -> Window:
    """It ends where the softest seat has given way, or else short of the switch behind it."""
    stated = seat.stiffness_kn_per_mm
    softest = stated / 1.5 if stated else axis.jack.rated_kn / _SOFTEST_MM
    depth_mm = seat.window_mm + 1.25 * seat.force_kn / softest
    room_mm = seat.way * (switch_mm - seat.position_mm) - _CLEAR_MM
    room_mm -= stopping.overrun_mm(axis, creep_hz, seat.way > 0)
    return Window(
        seat.position_mm - seat.way * seat.window_mm,
        seat.position_mm + seat.way * min(depth_mm, room_mm),
    )


def unseating_n(axis: Axis, seat: SeatSection) -> float:
    if seat.unseat_kn:
        return 1000 * seat.unseat_kn
    return min(1000 * _UNSEATING * seat.force_kn, bearable_n(axis, seat.position_mm, -seat.way))


def unfit(axis: Axis, seat: SeatSection, reach: Window) -> str | None:
    """Why this axis cannot close on this seat."""
    if axis.file.encoder.kind == "none":
        return msg("a seat needs a position sensor. Fit an encoder")
    drive = load_profile(axis.file.drive.profile, axis.folder)
    source = axis.file.load.source
    by_drive = source != "nameplate" and (drive.reports_torque or drive.reports_current)
    if not (by_drive or source in ("cell", "power")):
        return msg(
            "nothing measures the force on the seat. Fit a load cell, or let load.source be a "
            "drive that reports its torque"
        )
    short_mm = 1000 * seat.force_kn / stiffest_n_per_mm(axis, seat)
    short_mm -= seat.way * (reach.end_mm - seat.position_mm)
    if short_mm > 0:
        return msg(
            "the limit switch would trip before the force stands. It must lie at least {0:.1f} mm "
            "further behind the seat: move the switch, or seat.position_mm",
            short_mm + 0.05,
        )
    return None
