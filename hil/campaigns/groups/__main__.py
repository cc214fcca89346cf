"""Runs a campaign on groups. Exits 1 if a case has a problem."""

import argparse
import sys

from jackguard.hil.campaigns.groups import faults, life, population


def _shown(result: faults.Result) -> faults.Result:
    print(f"{result.skew_mm:6.2f} mm  {result.case}  {result.problem}", flush=True)
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("campaign", choices=("faults", "life", "population"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--count", type=int, help="default: every fault, 200 groups, or 8 lifts")
    args = parser.parse_args()
    results = []
    if args.campaign == "faults":
        for case in faults.cases()[args.first :][: args.count]:
            results.append(_shown(faults.run_case(case, args.seed)))
    elif args.campaign == "life":
        results += map(_shown, life.run(args.count or 8))
    else:
        for number in range(args.first, args.first + (args.count or 200)):
            results += map(_shown, population.run_group(number, args.seed))
    problems = sum(bool(result.problem) for result in results)
    print(f"{len(results)} cases, {problems} with a problem")
    return int(problems > 0)


if __name__ == "__main__":
    sys.exit(main())
