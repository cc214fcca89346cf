"""Runs a campaign on groups. Exits 1 if a case has a problem."""

import argparse
import multiprocessing
import sys
from collections.abc import Iterator
from functools import partial

from jackguard.hil.campaigns.groups import faults, life, population, way_back


def _results(args: argparse.Namespace) -> Iterator[faults.Result]:
    if args.campaign == "life":
        yield from life.run(args.count or life.LIFTS)
        return
    part = slice(args.first, args.count and args.first + args.count * args.every, args.every)
    if args.campaign == "faults":
        faults.prepare(args.seed)
    # A fault uses up the move that was prepared, so each gets a fresh copy of this process.
    fresh = 1 if args.campaign == "faults" else None
    with multiprocessing.Pool(args.jobs, maxtasksperchild=fresh) as pool:
        if args.campaign == "faults":
            yield from pool.imap(partial(faults.run_case, seed=args.seed), faults.cases()[part])
        elif args.campaign == "way-back":
            yield from pool.imap(partial(way_back.run_case, seed=args.seed), way_back.cases()[part])
        else:
            numbers = range(part.stop or population.GROUPS)[part]
            for pair in pool.imap(partial(population.run_group, seed=args.seed), numbers):
                yield from pair


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("campaign", choices=("faults", "life", "population", "way-back"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--every", type=int, default=1, help="take only every so many cases")
    parser.add_argument("--count", type=int, help="default: every fault, 200 groups, or a day")
    parser.add_argument("--jobs", type=int, help="processes; default: one for each core")
    cases = problems = 0
    for result in _results(parser.parse_args()):
        print(f"{result.skew_mm:6.2f} mm  {result.case}  {result.problem}", flush=True)
        cases += 1
        problems += bool(result.problem)
    print(f"{cases} cases, {problems} with a problem")
    return int(problems > 0)


if __name__ == "__main__":
    sys.exit(main())
