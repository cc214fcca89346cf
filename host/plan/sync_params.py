"""The parameters of a group's member."""

from collections.abc import Mapping

from jackguard.host.axis import Axis
from jackguard.host.plan import sensing, stopping
from jackguard.host.plan.units import um
from jackguard.shared import params

_WAITING_MS = 700  # a member may wait so long for the others' drives


def sync(axis: Axis, own: Mapping[int, int]) -> dict[int, int]:
    """`own` holds its parameters as a single axis."""
    place = axis.file.sync
    if place is None:
        return dict.fromkeys(range(params.GROUP_SIZE, params.GROUP_OFFSET_UM + 1), 0)
    creep_hz = place.creep_mm_s / stopping.mm_s_per_hz(axis)  # the group's may be the higher
    return {
        params.COAST_UP_UM: um(sensing.coast_mm(axis, creep_hz, True)),
        params.COAST_DOWN_UM: um(sensing.coast_mm(axis, creep_hz, False)),
        params.GROUP_SIZE: place.members,
        params.GROUP_NUMBER: place.member,
        params.GROUP_MARK: place.mark,
        params.GROUP_SKEW_UM: um(place.trip_mm),
        params.GROUP_REACH_UM: um(place.reach_mm),
        params.GROUP_TOP_UM_S: um(place.top_mm_s),
        params.GROUP_CREEP_UM_S: um(place.creep_mm_s),
        params.GROUP_OFFSET_UM: um(place.level_mm),
        params.RAMP_UM_S2: um(place.ramp_mm_s2),
        params.DELAY_MS: min(own[params.DELAY_MS] + _WAITING_MS, 3000),
    }
