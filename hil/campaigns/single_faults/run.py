"""One run: set the scene, let the fault strike, work on, and note what the machine went through."""

import functools
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from jackguard.firmware.guards.move import out_of_budget
from jackguard.hil.benches.flash import MemoryFiles
from jackguard.hil.benches.provision import provision
from jackguard.hil.campaigns.scatter import scattered
from jackguard.hil.campaigns.single_faults.operator import Operator
from jackguard.hil.campaigns.sound_machine import SCATTER
from jackguard.hil.campaigns.surroundings import harden
from jackguard.hil.faults import FAULTS
from jackguard.hil.from_axis import machine_spec
from jackguard.hil.lockstep import Bench, PortName
from jackguard.host.axis import Axis, load_axis
from jackguard.host.link.events import Event
from jackguard.host.plan import compile_axis, travel_plan
from jackguard.shared import codes, faults, record

_OTHER_MACHINES = ("retrofit", "auxiliary-contacts", "pulse", "draw-wire", "timed")
AXES = ("trapezoidal", "no-brake", "ball-screw", "four-jacks", "two-start", *_OTHER_MACHINES)
REMOTE = "modules"  # its sensors and buttons are on I/O modules, and its PLC on Ethernet
_ON_THE_LINES = "(module|ethernet|vfd|firmware|supply|ptc|load-cell|.*-sensor|.*-button)-.*"
_ON_THE_LINES += "|overload|jam|nut-worn"
# These parts act alike on every machine, so the first five axes cover them.
_ALIKE = "(up|down|reset)-button-.*|service-.*|bus-link-.*|vfd-link-(?!cut).*|buttons-swapped"
_ALIKE += "|nut-worn|motor-hot"
SCENES = tuple(entry.name for entry in codes.STATES)
_HANDS_OFF_S = 3.0
_NOISY_GAP_S = 420.0  # for two averages of each of four sensors, with 20 mV of noise
_NO_NETWORK_S = 20.0  # for its warning
_RETRIES = 3
_HINTS = {
    codes.EVENT_WARNING: faults.WARNINGS,
    codes.EVENT_REFUSED: codes.RESULTS,
    codes.EVENT_HALTED: codes.OUTCOMES,
}


@dataclass(frozen=True)
class Case:
    fault: str
    axis: str
    scene: str  # the state that the fault is aimed at
    seed: int
    final_limits: bool = False


@dataclass(frozen=True)
class Outcome:
    state: str  # in which the fault struck
    homed: bool  # whether the position was known as the scene began
    on_switch: bool  # whether the fault struck with the axis at a limit switch
    named: str | None  # the first fault in the event log
    hints: frozenset[str]  # its warnings, and its reasons for refusing or ending a move
    at_check: bool  # only `home --check` brought it out
    arrived: bool  # the work after the fault was done
    touched: bool
    clearance_mm: float  # the least, from either mechanical stop
    restarted: bool
    hung_on: bool
    short_circuit: bool = False
    stepped: bool = False  # the scene began after short moves


@functools.cache
def axis_named(name: str) -> Axis:
    """One of AXES, or the path of a file."""
    own = name in (*AXES, REMOTE)
    return load_axis(Path(__file__).parent / "axes" / f"{name}.toml" if own else Path(name))


def fits(fault: str, axis: str) -> bool:
    if axis == REMOTE and not re.fullmatch(_ON_THE_LINES, fault):
        return False
    if axis in _OTHER_MACHINES and re.fullmatch(_ALIKE, fault):
        return False
    return bool(FAULTS[fault].applies(machine_spec(axis_named(axis))))


class Run:
    def __init__(self, case: Case, bench: Bench | None = None) -> None:
        """`bench` is a homed axis at rest. By default it is made for the case's scene."""
        self._case = case
        self._rng = random.Random(case.seed)
        self._axis = axis_named(case.axis)
        self._plan = travel_plan(self._axis)
        if bench:
            self.bench, self._homed, self._start_mm = bench, True, bench.machine.position_mm
        else:
            self._build()
        self._stepped = self.bench.controller.store.words[record.DOUBT_UM] > 0
        self._operator = Operator(self.bench, case.fault)
        self._first_event = self.bench.controller.store.events.last

    def _build(self) -> None:
        case, rng, axis, plan = self._case, self._rng, self._axis, self._plan
        spec = replace(scattered(axis, rng, SCATTER), final_limits=case.final_limits)
        # Only a weld may need the interlock that the manual asks for.
        spec = replace(spec, interlock=case.fault.endswith("-welded"))
        spec = replace(spec, load_n=spec.load_n * rng.choice((0.1, 1, 1)))
        self._homed = case.scene not in ("uncommissioned", "unhomed") and (
            case.scene != "homing" or rng.random() < 0.5
        )
        ends_mm = (plan.soft_low_mm, plan.soft_high_mm)
        self._start_mm = rng.choice((*ends_mm, rng.uniform(*ends_mm), rng.uniform(*ends_mm)))
        if case.scene == "recovery":
            self._start_mm = plan.soft_low_mm + rng.uniform(2, 10)
        files = MemoryFiles()
        if case.scene != "uncommissioned":
            provision(axis, files, self._record())
        self.bench = Bench.blank(
            axis, spec, seed=case.seed, position_mm=self._start_mm, files=files
        )
        harden(self.bench.rig, random.Random(f"plant {case.seed}"))
        self.bench.machine.panel.service_key = case.scene in ("uncommissioned", "recovery")

    def _record(self) -> dict[int, int]:
        words = {
            record.FLAGS: record.COMMISSIONED | (record.HOMED if self._homed else 0),
            record.POSITION_UM: round(1000 * self._start_mm),
        }
        if self._case.scene == "tripped":
            words[record.FAULTS_0] = 1 << faults.JAM
        return words

    def outcome(self, retries: int = _RETRIES) -> Outcome:
        operator = self._operator
        machine = self.bench.machine
        operator.wait(2.0 if machine.spec.modules else 0.5)
        self._scene()
        operator.strike()
        operator.hands_off(_HANDS_OFF_S)
        machine.panel.service_key = False
        arrived = at_check = False
        if self._case.scene == "tripped" and not self._named():
            operator.order(codes.COMMAND_RESET)
        if not self._named():
            arrived = self._work()
        if not self._named():
            self._check()
            operator.hands_off(_HANDS_OFF_S)
            at_check = self._named() is not None
        if self._case.fault == "nut-worn" and machine.spec.gap_sensors and not self._named():
            operator.hands_off(_NOISY_GAP_S)
        if self._case.fault.startswith("ethernet") and not arrived:
            operator.hands_off(_NO_NETWORK_S)
        named = self._named()
        hints = frozenset(
            _HINTS[event.code][event.subject].name
            for event in self._events()
            if event.code in _HINTS
        )
        if named:
            self._insist(retries)
        judge, spec = machine.judge, machine.spec
        return Outcome(
            state=operator.struck_in or "",
            homed=self._homed,
            on_switch=not spec.lower_switch_mm + 1 < operator.struck_at_mm < spec.upper_switch_mm,
            named=named,
            hints=hints,
            at_check=at_check,
            arrived=arrived,
            touched=judge.stop_touches > 0,
            clearance_mm=spec.safety_mm + min(judge.lowest_mm, spec.stroke_mm - judge.highest_mm),
            restarted=operator.restarted,
            hung_on=operator.hung_on,
            short_circuit=judge.short_circuits > 0,
            stepped=self._stepped,
        )

    def _scene(self) -> None:
        operator, rng, plan, scene = self._operator, self._rng, self._plan, self._case.scene
        up = self._start_mm < self._axis.stroke_mm / 2
        up ^= plan.soft_low_mm < self._start_mm < plan.soft_high_mm and rng.random() < 0.5
        end_mm = plan.soft_high_mm if up else plan.soft_low_mm
        way_s = 1.3 + abs(end_mm - self._start_mm) / plan.speed_mm_s
        down_mm = self._start_mm - plan.lower_switch_mm
        if scene == "moving":
            operator.expect_fault(rng.uniform(0, way_s))
            operator.order(codes.COMMAND_MOVE, round(1000 * end_mm))
        elif scene == "jogging":
            operator.expect_fault(rng.uniform(0, way_s))
            operator.hold("up" if up else "down")
        elif scene == "homing":
            speed_mm_s = plan.speed_mm_s if self._homed else plan.homing_speed_mm_s
            operator.expect_fault(rng.uniform(0, 6 + down_mm / speed_mm_s))
            operator.order(codes.COMMAND_HOME)
        elif scene == "recovery":
            operator.expect_fault(rng.uniform(0, (self._start_mm - plan.soft_low_mm) / 2))
            operator.order(codes.COMMAND_RECOVER)
        else:
            if scene == "boot":
                self.bench.reset(codes.RESET_POWER_ON)
            operator.expect_fault(rng.uniform(0, 0.39))
            operator.hands_off(0.4)
            if scene == "uncommissioned":
                operator.ask(lambda client: client.push(compile_axis(self._axis)))

    def _work(self) -> bool:
        """To both ends of the travel, homing first if need be."""
        operator, plan, machine = self._operator, self._plan, self.bench.machine
        if not self._knows_position():
            operator.order(codes.COMMAND_HOME)
        arrived = True
        for end_mm in self._rng.sample((plan.soft_low_mm, plan.soft_high_mm), 2):
            operator.order(codes.COMMAND_MOVE, round(1000 * end_mm))
            near_mm = max(plan.switch_tolerance_mm, plan.tolerance_mm)
            arrived &= abs(machine.position_mm - end_mm) < near_mm
        operator.hands_off(_HANDS_OFF_S)
        return arrived

    def _check(self) -> None:
        """A slow axis needs more than one window of its ED for this."""
        for _ in range(_RETRIES):
            option = codes.HOME_LOWER if self.bench.machine.spec.seat else codes.HOME_CHECK
            self._operator.order(codes.COMMAND_HOME, 0, option)
            axis = self.bench.controller.axis
            if not (axis and out_of_budget(axis.sequence.outcome)):
                return
            self.bench.run(2 * self._axis.duty_window_s)

    def _insist(self, retries: int) -> None:
        """Reset and try again, as people do, with the fault still there."""
        operator, rng = self._operator, self._rng
        for _ in range(retries):
            operator.order(codes.COMMAND_RESET)
            operator.hands_off(1.0)
            if rng.random() < 0.5:
                operator.hold(rng.choice(("up", "down")))
            else:
                operator.order(codes.COMMAND_HOME)
            operator.hands_off(1.0)

    def _knows_position(self) -> bool:
        return bool(self.bench.controller.store.words[record.FLAGS] & record.HOMED)

    def _events(self) -> Sequence[Event]:
        """Read over a port that the fault has left alone."""
        bench = self.bench
        self._operator.follow()
        self._operator.wait(0.2)
        self._operator.follow()
        port: PortName = "bus" if self._case.fault.startswith("service-link") else "service"
        return bench.client(port).events(self._first_event).events

    def _withdrawn(self, fault: int) -> bool:
        """What the first contacts of a failing supply tripped stays in the log, but not latched."""
        return self._case.fault == "supply-lost" and not self.bench.controller.store.latch.has(
            fault
        )

    def _named(self) -> str | None:
        for event in self._events():
            if event.code == codes.EVENT_FAULT and not self._withdrawn(event.subject):
                return faults.FAULTS[event.subject].name
        return None
