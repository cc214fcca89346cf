"""Every fault on every axis that has the part, in every state, so many rounds."""

import random
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from jackguard.hil.campaigns.single_faults.expected import failures, gap
from jackguard.hil.campaigns.single_faults.run import AXES, REMOTE, SCENES, Case, Outcome, Run, fits
from jackguard.hil.faults import FAULTS


@dataclass(frozen=True)
class Verdict:
    case: Case
    outcome: Outcome
    failures: tuple[str, ...]
    gap: str | None  # that excused a failure


def cases(rounds: int, seed: int) -> list[Case]:
    rng = random.Random(seed)
    return [
        Case(fault, axis, scene, rng.randrange(1 << 30))
        for _ in range(rounds)
        for axes in (AXES, [REMOTE])
        for fault in FAULTS
        for axis in axes
        if fits(fault, axis)
        for scene in SCENES
    ]


def judge(case: Case) -> Verdict:
    outcome = Run(case).outcome()
    failed = failures(case, outcome)
    known = gap(case, outcome, failed)
    if known is None:
        return Verdict(case, outcome, tuple(sorted(failed)), None)
    failed.difference_update(known.excuses)
    if known.final_limits:
        wired = Run(replace(case, final_limits=True)).outcome()
        if wired.touched or wired.named is None:
            failed.add("touched_with_final_limits")
    return Verdict(case, outcome, tuple(sorted(failed)), known.name)


def figures(verdicts: Iterable[Verdict]) -> dict[str, Any]:
    done = list(verdicts)
    covered = [verdict.outcome for verdict in done if verdict.gap is None]
    names: dict[str, Counter[str]] = {}
    for verdict in done:
        names.setdefault(verdict.case.fault, Counter())[verdict.outcome.named or "none"] += 1
    failed = [verdict for verdict in done if verdict.failures]
    return {
        "runs": len(done),
        "faults": len(names),
        "failures": len(failed),
        "by_state": Counter(verdict.outcome.state for verdict in done),
        "by_axis": Counter(verdict.case.axis for verdict in done),
        "in_gaps": Counter(verdict.gap for verdict in done if verdict.gap),
        "touched_in_gaps": Counter(v.gap for v in done if v.gap and v.outcome.touched),
        "tripped": sum(outcome.named is not None for outcome in covered),
        "tripped_only_at_check": sum(outcome.at_check for outcome in covered),
        "least_clearance_mm": round(min(outcome.clearance_mm for outcome in covered), 2),
        "names": names,
        "failed": [
            {**asdict(verdict.case), "named": verdict.outcome.named, "failures": verdict.failures}
            for verdict in failed
        ],
    }
