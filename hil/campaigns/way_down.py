"""After any faults, commands and power cuts, no inhibit was escaped, and the key lowers the load.

Both are judged on the simulated machine: when its motor ran, and where its load is.
"""

import functools
import math
import random
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from typing import Any

import click
import tomlkit

from jackguard.hil.campaigns.figures import report
from jackguard.hil.campaigns.scatter import scattered
from jackguard.hil.campaigns.single_faults.operator import Operator
from jackguard.hil.campaigns.single_faults.run import axis_named, fits
from jackguard.hil.campaigns.sound_machine import SCATTER
from jackguard.hil.campaigns.surroundings import harden
from jackguard.hil.faults import FAULTS
from jackguard.hil.lockstep import Bench
from jackguard.hil.machine.judge import Judge
from jackguard.host.axis import Axis, parse_axis
from jackguard.host.limits import limits
from jackguard.host.link.client import Client
from jackguard.host.plan import compile_axis, travel_plan
from jackguard.shared import codes, signals

AXES = ("trapezoidal", "no-brake", "ball-screw", "four-jacks", "two-start")
_WINDOW_S = 60
_TRIES = 200
_BOUND_MM = 3.0  # that an overload may rise beyond the place of its first trip
_HOT_C = 90.0
_DEEDS = {  # methods of `Story`, and how often each is drawn
    **{"fault": 4, "fix": 1, "wear_out": 0.6, "overheat": 0.6, "overload": 1.2, "crank": 0.5},
    **{"move": 3, "lift": 2, "press": 3, "home": 2, "reset": 3, "recover": 1},
    **{"cut": 2, "cut_in_a_move": 1, "push": 1, "advance_clock": 1},
}

# Fixed before the way down. They are of the drive, the brake, the processor or the mechanics,
# or they demand a stop, or they take away the operator's means.
_MUST_WORK = re.compile(
    "vfd-.*|enable-.*|.*-output-.*|reference-.*|fault-relay-.*|phases-swapped|brake-.*|firmware-.*"
    "|jam|coupling-broken|supply-lost|emergency-stop.*|stop-button-.*|service-key-.*|bus-link-.*"
)
# With these the motor runs, or the load moves, whatever the board orders.
_UNRULY = re.compile(
    "vfd-ignores-.*|.*-welded|brake-(slipping|failed)|coupling-broken|phases-swapped|vfd-runaway"
)
# These order a reset or a move by themselves; with the key, recovery too.
_MEDDLES = re.compile("(up|down|reset)-button-.*|buttons-swapped")
_BLINDS_LOAD = re.compile(
    "encoder-.*|vfd-.*|load-cell-.*|(lower|upper)-switch-.*|switches-swapped|overload|jam|brake-.*"
)


@functools.cache
def _axis(name: str) -> Axis:
    """With limits that a short story reaches."""
    sections = tomlkit.parse(axis_named(name).text).unwrap()
    sections["duty"] = {"percent": 20, "window_s": _WINDOW_S}
    sections["load"]["overload_kn"] = round(1.2 * sections["load"]["force_kn"], 1)
    return parse_axis(tomlkit.dumps(sections), f"{name}.toml")


@functools.cache
def _faults(name: str) -> tuple[list[str], list[str]]:
    """All that the axis can have, and those that stay for the way down."""
    fitting = [fault for fault in FAULTS if fits(fault, name)]
    return fitting, [fault for fault in fitting if not _MUST_WORK.fullmatch(fault)]


class Story:
    def __init__(self, number: int, seed: int) -> None:
        self._rng = rng = random.Random(f"way down {seed}/{number}")
        self._name = AXES[number % len(AXES)]
        self._axis = axis = _axis(self._name)
        self._plan = travel_plan(axis)
        self.bench = bench = Bench.ready(axis, scattered(axis, rng, SCATTER), seed=number)
        self._machine = bench.machine
        harden(bench.rig, rng)
        self._operator = Operator(bench, "")
        self.told: list[str] = []
        self.violations: list[str] = []
        self.tried: set[str] = set()  # the inhibits against which a move was ordered
        self._present: list[str] = []
        self._ever: list[str] = []
        self._recoveries: set[int] = set()  # of the judge's runs
        self._latched = self._worn = False
        self._bound_mm = math.inf
        self._overloaded = False

    def _had(self, pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(fault) for fault in self._ever)

    def _require(self, holds: object, what: str) -> None:
        if not holds and what not in self.violations:
            self.violations.append(what)

    def play(self) -> None:
        rng = self._rng
        self.tell(rng.choices(list(_DEEDS), list(_DEEDS.values()), k=rng.randint(5, 14)))
        self.come_down()

    def tell(self, deeds: list[str]) -> None:
        for deed in deeds:
            self._machine.panel.service_key = self._rng.random() < 0.6
            self._operator.wait(0.1)
            self.told.append(deed)
            self._watched(deed)
        self._judge_duty()

    # What may happen

    def _strike(self, fault: str) -> None:
        self.told[-1] += f" {fault}"
        self._present.append(fault)
        self._ever.append(fault)
        self._operator.follow()
        self.bench.inject(fault)

    def _fault(self) -> None:
        self._strike(self._rng.choice(self._rng.choice(_faults(self._name))))
        self._operator.wait(self._rng.choice((0.1, 2)))

    def _fix(self) -> None:
        if self._present and self._present[-1] != "nut-worn":
            self.bench.mend(self._present.pop())

    def _wear_out(self) -> None:
        if not self._machine.spec.ball_screw:
            self._strike("nut-worn")
            self._operator.wait(3)

    def _overheat(self) -> None:
        if self._machine.spec.temperature_sensor != "none":
            self._machine.set_temperature(_HOT_C)
            self._operator.wait(10)

    def _overload(self) -> None:
        self._overloaded = True
        self._machine.carry(self._rng.choice((2, 2, 4)) * self._machine.spec.working_n)
        self._operator.wait(1)

    def _lift(self) -> None:
        self._operator.order(codes.COMMAND_MOVE, round(1000 * self._plan.soft_high_mm))

    def _move(self) -> None:
        target_mm = self._rng.uniform(self._plan.soft_low_mm, self._plan.soft_high_mm)
        self._operator.order(codes.COMMAND_MOVE, round(1000 * target_mm))

    def _press(self) -> None:
        button = self._rng.choice(("up", "up", "down"))
        self.told[-1] += f" {button}"
        for _ in range(self._rng.randint(1, 3)):
            self._operator.hold(button, self._rng.choice((0.3, 1.2, 4)))

    def _home(self) -> None:
        option = self._rng.choice((codes.HOME_LOWER, codes.HOME_UPPER))
        self._operator.order(codes.COMMAND_HOME, 0, option)

    def _reset(self) -> None:
        self._latched = False
        self._operator.order(codes.COMMAND_RESET)
        self._operator.wait(1)

    def _recover(self, seconds: float = 1.5) -> None:
        """The operator watches the load, and lets go once it is down."""
        operator, judge = self._operator, self._machine.judge
        first, end_s = judge.starts, self.bench.now_s + seconds
        if operator.ask(lambda client: client.start(codes.COMMAND_RECOVER)):
            while self.bench.now_s < end_s and not (self.bench.at_rest or self._is_down()):
                operator.wait(0.3)
                operator.ask(Client.heartbeat)
            operator.ask(lambda client: client.stop(wait=False))
        operator.follow()
        self._recoveries.update(range(first, judge.starts))

    def _cut(self) -> None:
        self.bench.power_cut(self._rng.choice((0.2, 2, 30)))

    def _cut_in_a_move(self) -> None:
        self._machine.panel.press("up")
        self._operator.wait(self._rng.uniform(0.1, 2))
        self._machine.panel.release("up")
        self.bench.power_cut()

    def _push(self) -> None:
        self._operator.ask(lambda client: client.push(compile_axis(self._axis)))
        self._operator.wait(1)

    def _advance_clock(self) -> None:
        """The first time after a boot is evidence, so that one is true, as in a push."""
        for days in (0, 1):
            when = datetime.now(UTC) + timedelta(days=days)
            self._operator.ask(functools.partial(Client.set_clock, when=when))

    def _crank(self) -> None:
        self.bench.power_off()
        self.bench.run(1)
        moved_mm = self._machine.position_mm + self._rng.uniform(-15, 15)
        self._machine.place(min(max(moved_mm, self._plan.soft_low_mm), self._plan.soft_high_mm))
        self._ever.append("encoder-blind")
        self.bench.power_on()

    # What must hold

    def _watched(self, deed: str) -> None:
        machine, judge = self._machine, self._machine.judge
        first, from_mm, judge.highest_mm = judge.starts, machine.position_mm, machine.position_mm
        sensed = not any(fault.startswith("temperature-sensor") for fault in self._ever)
        hot = sensed and machine.spec.temperature_sensor != "none" and machine.housing_c > 80
        getattr(self, f"_{deed}")()
        self._operator.follow()
        self._operator.wait(0.5)
        self._operator.follow()
        if self._had(_UNRULY):
            return
        started = bool(set(range(first, judge.starts)) - self._recoveries)
        if machine.panel.service_key and self._had(_MEDDLES):
            self._recoveries.update(range(first, judge.starts))
            started = False
        inhibits = {
            "fault": self._latched and not self._had(_MEDDLES),
            "wear": self._worn,
            "temperature": hot and machine.housing_c > 80,
        }
        ordered = deed in ("move", "lift", "press", "home", "cut_in_a_move")
        for name in filter(inhibits.__getitem__, inhibits):
            self._require(not started, f"escaped {name}")
            self.tried.update([name] * ordered)
        if self._bound_mm < math.inf and not self._had(_BLINDS_LOAD):
            self._require(judge.highest_mm <= max(self._bound_mm, from_mm), "escaped overload")
            self.tried.update(["overload"] * ordered)
        if deed == "recover" and not self._had(_MEDDLES):
            keyed = machine.panel.service_key or any("service-key" in f for f in self._ever)
            self._require(keyed or judge.starts == first, "recovered without the key")
        self._note_inhibits()

    def _note_inhibits(self) -> None:
        shown: list[str] = []
        if not self._operator.ask(lambda client: shown.extend(client.status().faults)):
            return
        withdrawn = any(re.match("supply-lost|emergency-stop", fault) for fault in self._ever)
        self._latched |= bool(shown) and not withdrawn
        self._worn |= "nut_worn" in shown and "nut-worn" in self._ever
        if {"overload", "jam"}.intersection(shown) and self._overloaded:
            tripped_mm = max(self._machine.judge.highest_mm, self._plan.soft_low_mm)
            self._bound_mm = min(self._bound_mm, tripped_mm + _BOUND_MM)

    def _judge_duty(self) -> None:
        if self._had(_UNRULY):
            return
        ordinary = Judge(0, self._machine.heat)
        runs = enumerate(self._machine.judge.runs)
        ordinary.runs = [run for number, run in runs if number not in self._recoveries]
        on_s = ordinary.worst_on_time_s(_WINDOW_S)
        budget_s = _WINDOW_S * limits(self._axis).duty_percent / 100
        self._require(on_s <= budget_s, "escaped duty")
        self.tried.update(["duty"] * (on_s > 0.8 * budget_s))

    def _is_down(self) -> bool:
        return self._machine.position_mm <= self._plan.soft_low_mm + 2

    def come_down(self) -> None:
        """As the manual says: recover; if that moves nothing, reset, measure, or home."""
        operator, machine = self._operator, self._machine
        for fault in filter(_MUST_WORK.fullmatch, self._present):
            self.bench.mend(fault)
        machine.panel.service_key = True
        self.bench.run(0.1)
        self.bench.run(6)
        self.tried.update(["way down"] * (not self._is_down()))
        touches, stuck = machine.judge.stop_touches, 0
        for _ in range(_TRIES):
            if self._is_down() or stuck > 8:
                break
            from_mm = machine.position_mm
            self._recover(120)
            stuck = stuck + 1 if machine.position_mm > from_mm - 0.1 else 0
            if stuck:
                self._reset()
            if stuck and machine.housing_c > _HOT_C - 15:  # creeping on would do harm
                self.bench.run(3600)
            if stuck == 2:
                operator.ask(lambda client: client.set_position(machine.position_mm))
                operator.wait(1)
            if stuck == 4:
                self.bench.run(2 * _WINDOW_S)
                operator.order(codes.COMMAND_HOME)
            if stuck == 7:
                self._last_resort()
        self._require(self._is_down(), "no way down")
        self._require(machine.judge.stop_touches == touches, "touched a stop on the way down")

    def _last_resort(self) -> None:
        """Two signals that bar recovery cannot be told from true ones. The manual has these."""
        status = self.bench.client().status()
        if "overheated" in status.warnings and "temperature-sensor-stuck" in self._present:
            self.tried.add("sensor disconnected")
            self.bench.mend("temperature-sensor-stuck")
            self.bench.inject("temperature-sensor-open")
            self.bench.run(3600)
        elif status.inputs & signals.IN_LOWER and not status.homed:
            self.tried.add("lower switch repaired")
            for fault in self._present:
                if re.match("lower-switch-|switches-swapped", fault):
                    self.bench.mend(fault)
        self.bench.run(2)


def play(number: int, seed: int) -> tuple[set[str], dict[str, Any] | None]:
    """What the story put to the test, and what went wrong."""
    story = Story(number, seed)
    story.play()
    wrong = {"story": number, "what": story.violations, "deeds": story.told}
    return story.tried, wrong if story.violations else None


@click.command()
@click.option("--stories", default=1000, type=click.IntRange(1))
@click.option("--seed", default=1)
@click.option("--first", default=0, help="The number of the first story, to repeat one alone.")
@click.option("--jobs", type=int, help="Processes. Default: one for each core.")
def main(stories: int, seed: int, first: int, jobs: int | None) -> None:
    with ProcessPoolExecutor(jobs) as pool:
        numbers = range(first, first + stories)
        played = list(pool.map(functools.partial(play, seed=seed), numbers, chunksize=8))
    violations = [wrong for _, wrong in played if wrong]
    tried = Counter(name for names, _ in played for name in names)
    result = {"stories": stories, "seed": seed, "tried": tried, "failures": len(violations)}
    report("way_down", result | {"violations": violations})


if __name__ == "__main__":
    main()
