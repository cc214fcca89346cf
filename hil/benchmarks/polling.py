"""The load that a benchmark puts on a board: a client that asks without pause."""

from collections.abc import Callable

from jackguard.host.link.client import Client
from jackguard.host.link.readings import Status

_HEARTBEAT_S = 0.1


def polled_move(client: Client, distance_mm: float, now_s: Callable[[], float]) -> Status:
    """Returns the status at its end."""
    client.start_move(client.status().position_mm + distance_mm)
    beat_s = now_s()
    while (status := client.status()).in_motion:
        if now_s() - beat_s > _HEARTBEAT_S:
            beat_s = now_s()
            client.heartbeat()
    return status
