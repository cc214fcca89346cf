from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import click

from jackguard.hil.campaigns.figures import report
from jackguard.hil.campaigns.population.life import live
from jackguard.hil.campaigns.population.obstacles import overstated, summary


@click.command()
@click.option("--axes", default=1000, type=click.IntRange(1))
@click.option("--seed", default=1)
@click.option("--first", default=0, help="The number of the first axis, to repeat one alone.")
@click.option("--jobs", type=int, help="Processes. Default: one for each core.")
def main(axes: int, seed: int, first: int, jobs: int | None) -> None:
    lives = []
    with ProcessPoolExecutor(jobs) as pool:
        for life in pool.map(partial(live, seed=seed), range(first, first + axes)):
            lives.append(life)
            if life.failures:
                click.echo(f"{life.name} ({life.kind}): {'; '.join(life.failures)}", err=True)
    failed = {life.name: life.failures for life in lives if life.failures}
    obstacles = summary([life.impact for life in lives if life.impact])
    if overstated(obstacles):
        failed["obstacles"] = ["in the median, the peak is more than 25 % below check's figure"]
    figures = {
        "axes": axes,
        "seed": seed,
        "kinds": Counter(life.kind for life in lives),
        "moves": sum(life.moves for life in lives),
        "missed_their_tolerance": sum(life.missed for life in lives),
        "needed_more_boost": sum(life.boosts > 0 for life in lives),
        "faults": Counter(life.fault for life in lives if life.fault),
        "named": sum(life.named is not None for life in lives),
        "in_gaps": Counter(life.gap for life in lives if life.gap),
        "parts": Counter(part for life in lives for part in life.parts),
        "worst_seat_error": max(
            (round(abs(e), 3) for life in lives for e in life.seat_errors), default=0
        ),
        "obstacles": obstacles,
        "failures": len(failed),
        "failed": failed,
    }
    report("population", figures)


if __name__ == "__main__":
    main()
