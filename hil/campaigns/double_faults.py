"""Two faults: one that lies hidden from the start, and then any other, as in `single_faults`.

No design covers every pair. A run may fail only where one of its faults has a gap of its own, or
where the first fault has taken away what covers the second.
"""

import random
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from typing import Any

import click

from jackguard.hil.campaigns.figures import report
from jackguard.hil.campaigns.single_faults.campaign import cases
from jackguard.hil.campaigns.single_faults.expected import failures, gap
from jackguard.hil.campaigns.single_faults.run import Case, Outcome, Run, fits
from jackguard.hil.faults import FAULTS

# An axis can work on with each of these, at least until its next `home --check`.
_LATENT = re.compile(
    "((lower|upper)-switch|stop-button|ptc|fault-relay|wear-switch-1|emergency-stop-contact)-dead"
    "|(lower|upper)-switch-slow|(temperature-sensor|load-cell|gap-sensor-1)-stuck"
    "|brake-(slipping|failed|slow|output-welded)|enable-welded|vfd-(ignores-enable|torque-zero)"
    "|vfd-link-(noise|foreign)|service-key-stuck|screw-dry|misalignment"
)


@dataclass(frozen=True)
class Pair:
    latent: str
    case: Case


@dataclass(frozen=True)
class PairGap:
    name: str
    latent: str  # patterns of fault names
    second: str
    excuses: tuple[str, ...]
    final_limits: bool = False  # they close it, so the run is repeated with them and must pass


_FALSE_POSITION = "encoder-.*|draw-wire-.*|switches-swapped|phases-swapped"
_RUNS_ON = "vfd-.*|reference-full|.*-output-welded|.*-contactor-welded|firmware-.*"
PAIR_GAPS = (
    PairGap(
        "stuck key, and a second search for a dead switch",
        "service-key-stuck",
        "(lower|upper)-switch-dead",
        ("touched",),
        final_limits=True,
    ),
    PairGap(
        "dead switch, and a fault that costs the position",
        "(lower|upper)-switch-(dead|slow)",
        ".*",
        ("touched",),
        final_limits=True,
    ),
    PairGap(
        "enable has no effect, and the drive runs on",
        "enable-welded|vfd-ignores-enable",
        _RUNS_ON,
        ("touched", "restarted", "never_ended"),
        final_limits=True,
    ),
    PairGap(
        "weak brake, and a stop at a switch from speed",
        "brake-.*",
        f"{_FALSE_POSITION}|{_RUNS_ON}",
        ("touched",),
        final_limits=True,
    ),
    *(
        PairGap("the sensor for the second fault is dead", latent, second, ("unreported",))
        for latent, second in (
            ("ptc-dead", "motor-hot"),
            ("wear-switch-1-dead|gap-sensor-1-stuck", "nut-worn"),
            ("load-cell-stuck|vfd-torque-zero", "overload"),
            ("fault-relay-dead", "vfd-.*|overload-relay-tripped"),
            ("emergency-stop-contact-dead", "emergency-stop"),
        )
    ),
)


@dataclass(frozen=True)
class Verdict:
    pair: Pair
    outcome: Outcome
    failures: tuple[str, ...]
    gap: str | None


def pairs(runs: int, seed: int) -> list[Pair]:
    rng = random.Random(seed)
    seconds = cases(1, seed)
    hidden = [fault for fault in FAULTS if _LATENT.fullmatch(fault)]
    latent = {axis: [f for f in hidden if fits(f, axis)] for axis in {c.axis for c in seconds}}
    chosen = []
    for _ in range(runs):
        case = replace(rng.choice(seconds), seed=rng.randrange(1 << 30))
        part = FAULTS[case.fault].part
        others = [fault for fault in latent[case.axis] if FAULTS[fault].part != part]
        chosen.append(Pair(rng.choice(others), case))
    return chosen


def _outcome(pair: Pair, final_limits: bool = False) -> Outcome:
    run = Run(replace(pair.case, final_limits=final_limits))
    run.bench.inject(pair.latent)
    return run.outcome(retries=1)


def judge(pair: Pair) -> Verdict:
    """The name of the trip is not judged: either fault, or both together, may have caused it."""
    outcome = _outcome(pair)
    failed = failures(pair.case, outcome) - {"misnamed"}
    alone = (
        gap(replace(pair.case, fault=f), outcome, failed) for f in (pair.latent, pair.case.fault)
    )
    together = (
        known
        for known in PAIR_GAPS
        if re.fullmatch(known.latent, pair.latent) and re.fullmatch(known.second, pair.case.fault)
    )
    name = None
    # Final limits are not asked to close what the other fault does despite them.
    for known in sorted(filter(None, (*alone, *together)), key=lambda known: known.final_limits):
        if failed.intersection(known.excuses):
            name = known.name
            failed.difference_update(known.excuses)
            if known.final_limits and _outcome(pair, True).touched:
                failed.add("touched_with_final_limits")
    return Verdict(pair, outcome, tuple(sorted(failed)), name)


def figures(verdicts: list[Verdict]) -> dict[str, Any]:
    failed = [verdict for verdict in verdicts if verdict.failures]
    return {
        "runs": len(verdicts),
        "latent_faults": len({verdict.pair.latent for verdict in verdicts}),
        "pairs": len({(verdict.pair.latent, verdict.pair.case.fault) for verdict in verdicts}),
        "tripped": sum(verdict.outcome.named is not None for verdict in verdicts),
        "in_gaps": Counter(verdict.gap for verdict in verdicts if verdict.gap),
        "touched_in_gaps": Counter(v.gap for v in verdicts if v.gap and v.outcome.touched),
        "failures": len(failed),
        "failed": [
            {"latent": v.pair.latent, **asdict(v.pair.case), "named": v.outcome.named}
            | {"failures": v.failures}
            for v in failed
        ],
    }


@click.command()
@click.option("--runs", default=5000, type=click.IntRange(1))
@click.option("--seed", default=1)
@click.option("--jobs", type=int, help="Processes. Default: one for each core.")
def main(runs: int, seed: int, jobs: int | None) -> None:
    with ProcessPoolExecutor(jobs) as pool:
        verdicts = list(pool.map(judge, pairs(runs, seed), chunksize=16))
    report("double_faults", {"seed": seed, **figures(verdicts)})


if __name__ == "__main__":
    main()
