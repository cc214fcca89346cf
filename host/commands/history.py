"""`jackguard history`"""

import json
from datetime import UTC
from typing import TYPE_CHECKING

import click

from jackguard.host.commands._options import Link, json_option, link_options
from jackguard.host.language import figure, msg
from jackguard.host.language.terminal import columns, echo
from jackguard.shared import codes, params

if TYPE_CHECKING:
    from jackguard.host.link.events import Event
    from jackguard.host.link.history import Day

# The heading, the field of a day, and its decimals.
_COLUMNS = (
    (msg("starts"), "starts", 0),
    (msg("on, s"), "on_time_s", 0),
    (msg("travel, mm"), "travel_mm", 0),
    (msg("peak, °C"), "peak_temperature_c", 1),
    (msg("peak, kN"), "peak_load_kn", 1),
    (msg("friction, %"), "friction_percent", 0),
    (msg("wear, mm"), "wear_mm", 3),
    (msg("refusals"), "refusals", 0),
    (msg("trips"), "trips", 0),
)


def _seat_mm(day: "Day", seatings: "list[Event]") -> float | None:
    """Where the axis last closed on its seat by that day's end, as far as the event log tells."""
    if day.complete:
        seatings = [
            e for e in seatings if e.time and day.date and e.time.astimezone(UTC).date() <= day.date
        ]
    return seatings[-1].value / 1000 if seatings else None


@click.command()
@click.option("--last", type=click.IntRange(1), metavar="N", help="Only the newest N days.")
@link_options
@json_option
def command(last: int | None, link: Link, as_json: bool) -> None:
    """Show the board's daily history, oldest first. The axis must be at rest."""
    with link.connect() as axis:
        days = axis.history()[-(last or 0) :]
        has_seat = any(axis.parameters()[params.SEAT_WAY :][:1])
        seatings = (
            [e for e in axis.events().events if e.code == codes.EVENT_SEATED] if has_seat else []
        )
    if as_json:
        places = [{"seat_mm": _seat_mm(day, seatings)} if has_seat else {} for day in days]
        echo(
            json.dumps(
                [dict(day) | place for day, place in zip(days, places, strict=True)],
                indent=2,
                default=str,
            )
        )
        return
    rows = [[msg("day"), *(heading for heading, _, _ in _COLUMNS), *[msg("seat, mm")] * has_seat]]
    for day in days:
        figures = (
            "-" if day[name] is None else figure(f"{day[name]:.{n}f}") for _, name, n in _COLUMNS
        )
        rows.append([str(day.date or f"#{day.number + 1}"), *figures])
        if has_seat:
            mm = _seat_mm(day, seatings)
            rows[-1].append("-" if mm is None else figure(f"{mm:.2f}"))
    echo("\n".join(columns(rows)))
    echo(msg("The last day is still running. Without their sensors, the figures are estimates."))
    if any(day.date is None for day in days):
        echo(
            msg(
                "On the days with a number, the board had no clock. Each is 24 hours of being "
                "switched on."
            )
        )
