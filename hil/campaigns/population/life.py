"""One plant's life: commissioning, a day's work, and then one real fault."""

import random
import re
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

from jackguard.hil.campaigns.commissioning import Trial
from jackguard.hil.campaigns.population.obstacles import Impact, impact
from jackguard.hil.campaigns.population.plant import Plant, plant
from jackguard.hil.campaigns.single_faults import expected
from jackguard.hil.campaigns.single_faults.run import Case, Run
from jackguard.hil.faults import FAULTS
from jackguard.hil.lockstep import Bench
from jackguard.host.axis import Axis
from jackguard.host.commission.mistakes import Mistake
from jackguard.host.link.errors import CommandRefused
from jackguard.host.link.wording import explain
from jackguard.host.plan import travel_plan
from jackguard.host.sizing.check import check_axis
from jackguard.shared import codes, faults, signals

_REAL_FAULTS = (
    "jam|overload|coupling-broken|phases-swapped|brake-(stuck|failed|output-open)|vfd-trip"
    "|encoder-(dead|reversed|one-channel)|draw-wire-(stuck|open)|fuse-blown|vfd-link-cut"
    "|(forward|reverse)-contactor-(welded|open)|enable-open|(lower|upper)-switch-(dead|open)"
)
_MORE_BOOST = 0.03
_MOST_BOOST = 0.16  # beyond it, the drive is set to vector control
_PEAK_AT_MOST = 1.1
_OFF_THE_SEAT_MM = 10  # `commission` asks for that
_BEAT_S = 0.5
_HEAVY_MOVES = 12


@dataclass
class Life:
    name: str
    kind: str
    failures: list[str] = field(default_factory=list)
    boosts: int = 0
    """How often a text named the drive's boost, and it was raised."""
    moves: int = 0
    missed: int = 0
    fault: str = ""
    named: str | None = None
    gap: str | None = None
    parts: tuple[str, ...] = ()
    seat_errors: list[float] = field(default_factory=list)
    """The real force on the seat over the set one, less 1."""
    impact: Impact | None = None


def _raise_boost(bench: Bench, life: Life, text: str) -> bool:
    """The stall of a V/f drive is a fault of its settings, which the text must name."""
    drive = bench.rig.drive
    if drive.boost is None or "boost" not in text or not bench.machine.judge.stalls:
        return False
    drive.boost = drive.boost + _MORE_BOOST if drive.boost < _MOST_BOOST else None
    bench.machine.judge.stalls = 0
    life.boosts += 1
    return True


def _commission(trial: Trial, life: Life) -> Axis | None:
    while True:
        try:
            return trial.run().axis
        except Mistake as mistake:
            if not _raise_boost(trial.bench, life, str(mistake)):
                life.failures.append(f"commission: {mistake.name}: {mistake.cause}")
                return None


class _Day:
    def __init__(self, bench: Bench, axis: Axis, life: Life, rng: random.Random) -> None:
        self._bench, self._axis, self._life, self._rng = bench, axis, life, rng
        self._client = bench.client()
        self._plan = travel_plan(axis)

    def work(self, coldest_c: float) -> None:
        bench, machine, plan, rng = self._bench, self._bench.machine, self._plan, self._rng
        machine.panel.service_key = False
        machine.heat.ambient_c = coldest_c
        bench.run(3600)
        machine.set_temperature(coldest_c)
        low_mm, high_mm = plan.soft_low_mm, plan.soft_high_mm
        working_n = machine.spec.working_n
        heavy = rng.random() < 0.25
        targets_mm = [high_mm, low_mm] * (_HEAVY_MOVES // 2 if heavy else 1)
        for target_mm in targets_mm:  # one after the other, as soon as the board allows
            self._order(codes.COMMAND_MOVE, round(1000 * target_mm))
        self._seat()
        machine.heat.ambient_c = self._axis.ambient_c
        banded = self._axis.file.load.band_percent  # then the load is always the same
        for percent in (100, 1, 50):
            bench.run(rng.uniform(60, 900))
            machine.carry(working_n * max(rng.choice((1, 1, rng.random(), 0)), bool(banded)))
            bench.run(1)
            way_mm = rng.uniform(0.3, 1.5) * max(
                plan.speed_mm_s * percent / 100, plan.creep_speed_mm_s
            )
            target_mm = min(max(self._client.status().position_mm, low_mm) + way_mm, high_mm)
            self._order(codes.COMMAND_MOVE, round(1000 * target_mm), percent)
        machine.carry(working_n)
        for button in ("up", "down"):
            for press_s in (0.16, 0.16, 0.16, rng.uniform(0.3, 1)):
                self._press(button, press_s)

    def _seat(self) -> None:
        seat, life = self._axis.file.seat, self._life
        if not seat:
            return
        self._bench.run(600)
        warnings = {each.name for each in check_axis(self._axis).warnings}
        if any(name.startswith("seat_time") for name in warnings):  # as its remedy says
            from_mm, plan = self._client.status().position_mm, self._plan
            near_mm = plan.soft_high_mm if seat.way > 0 else plan.soft_low_mm
            for quarters in (1, 2, 3, 4):
                part_mm = from_mm + (near_mm - from_mm) * quarters / 4
                self._order(codes.COMMAND_MOVE, round(1000 * part_mm))
        for _ in range(2):
            self._order(codes.COMMAND_MOVE, round(1000 * seat.position_mm))
        if self._client.status().seated:
            error = self._bench.machine.pressing_n / 1000 / seat.force_kn - 1
            life.seat_errors.append(error)
            warned = "seat_accuracy" in warnings
            if abs(error) > (0.1 if self._axis.file.load.source == "cell" else 0.25) and not warned:
                life.failures.append(f"the seat's force is off by {error:+.0%}")
        elif not life.failures:
            life.failures.append("not seated")
        self._order(codes.COMMAND_MOVE, round(1000 * self._plan.soft_low_mm))

    def _order(self, command: int, argument: int = 0, option: int = 0) -> None:
        bench, client = self._bench, self._client
        while not self._life.failures:
            try:
                client.start(command, argument, option)
            except CommandRefused as refusal:
                if refusal.wait_s:
                    bench.run(refusal.wait_s + 1)
                elif refusal.result != "never_fits":  # `check` says how far one move may go
                    self._life.failures.append(f"refused: {refusal.result}")
                    return
                else:
                    return
                continue
            while not bench.run_until(lambda: bench.at_rest, _BEAT_S):
                client.heartbeat()
            if self._judge():
                return

    def _press(self, button: str, seconds: float) -> None:
        bench = self._bench
        if self._life.failures:
            return
        bench.machine.panel.press(button)
        bench.run(seconds)
        bench.machine.panel.release(button)
        bench.settle()
        bench.run(0.4)
        self._judge()

    def _judge(self) -> bool:
        """False if the move is to be repeated."""
        life, status = self._life, self._client.status()
        life.moves += 1
        if not status.faults:
            life.missed += status.outcome == "missed"
            return True
        if not _raise_boost(self._bench, life, " ".join(explain(faults.FAULTS, status.faults))):
            life.failures.append(f"false trip: {' '.join(status.faults)}")
            return True
        self._client.reset()
        panel = self._bench.machine.panel
        panel.service_key = "switch_stuck" in status.faults  # as its remedy says
        upper = panel.service_key and status.inputs & signals.IN_LOWER
        self._order(codes.COMMAND_HOME, 0, codes.HOME_UPPER if upper else codes.HOME_LOWER)
        panel.service_key = False
        return False


def _break(bench: Bench, path: Path, life: Life, rng: random.Random) -> None:
    spec = bench.machine.spec
    names = [n for n, f in FAULTS.items() if re.fullmatch(_REAL_FAULTS, n) and f.applies(spec)]
    life.fault = rng.choice(names)
    if life.fault.endswith(
        "-welded"
    ):  # only a weld may need the interlock that the manual asks for
        bench.machine.spec = replace(spec, interlock=True)
    case = Case(life.fault, str(path), rng.choice(("ready", "moving")), rng.randrange(1 << 30))
    bench.run(3600)
    outcome = Run(case, bench).outcome(retries=1)
    failed = expected.failures(case, outcome)
    known = expected.gap(case, outcome, failed)
    life.named, life.gap = outcome.named, known.name if known else None
    life.failures += [
        f"{life.fault}: {failure}, as {outcome.named}"
        for failure in sorted(failed.difference(known.excuses if known else ()))
    ]


def _live(made: Plant, path: Path, rng: random.Random) -> Life:
    axis = made.axis
    life = Life(axis.name, f"{'contactors' if axis.on_mains else 'VFD'}, {axis.file.encoder.kind}")
    load = axis.file.load
    has = {
        "seat": axis.file.seat,
        "curve": load.curve,
        "band": load.band_percent,
        "power": load.source == "power",
    }
    life.parts = tuple(name for name, given in has.items() if given)
    life.impact = impact(made, random.Random(axis.name))
    if life.impact and life.impact.of_figure > _PEAK_AT_MOST:
        life.failures.append(f"an obstacle took {life.impact.of_figure:.2f} times check's figure")
    path.write_text(axis.text, encoding="utf-8")
    start_mm = rng.uniform(made.spec.lower_switch_mm, made.spec.upper_switch_mm)
    if seat := made.spec.seat:
        start_mm = seat.direction * min(
            seat.direction * start_mm, seat.direction * seat.at_mm - _OFF_THE_SEAT_MM
        )
    trial = Trial.begin(path, (), made.spec, start_mm, seed=rng.randrange(1 << 30))
    bench = trial.bench
    made.set_drive(bench.rig.drive)
    if commissioned := _commission(trial, life):
        _Day(bench, commissioned, life, rng).work(made.coldest_c)
    if bench.machine.judge.stop_touches:
        life.failures.append("a sound machine touched a stop")
    if not life.failures:
        _break(bench, path, life, rng)
    return life


def live(number: int, seed: int) -> Life:
    with tempfile.TemporaryDirectory() as folder:
        rng = random.Random(f"life {seed}/{number}")
        return _live(plant(number, seed), Path(folder, "axis.toml"), rng)
