"""Long rests on the lockstep bench, in a few steps."""

from datetime import UTC, datetime

START = datetime(2025, 1, 15, 8, tzinfo=UTC)


def rest(bench, hours, step_hours=1):
    """The board's chores get the time in large steps. The machine does not age meanwhile."""
    for _ in range(round(hours / step_hours)):
        bench.run(0.1)
        for chore in bench.controller._chores:
            chore(round(3_600_000 * step_hours))
        bench.run(0.02)
