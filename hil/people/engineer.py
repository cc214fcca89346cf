"""A simulated commissioning engineer, who answers from what the machine really does."""

import random
from collections.abc import Sequence
from typing import Any

from jackguard.hil.benches.stream import BenchStream
from jackguard.hil.lockstep import Bench
from jackguard.hil.people.hands import CONTACTS
from jackguard.host.link.client import Client
from jackguard.host.link.transport import ModbusTransport
from jackguard.shared import params, signals

# How long things take. These are assumptions, not observations.
ANSWER_S = 4.0
TASK_S = {
    "checklist": 30.0,
    "drive-set": 20.0,
    "travel": 15.0,
    "free-below": 15.0,
    "free-above": 15.0,
    "backlash": 60.0,
    "load": 45.0,
    "bolts": 20.0,
    "name": 10.0,
    "retry": 60.0,
}
REACH_S = 3.0
HOLD_S = 3.0
MARK_S = 10.0
# How well they see.
SEEN_MM = 0.5
RULE_MM = 0.4
GAUGE_MM = 0.02
CREEP_HZ = 5.0
CHARACTER_S = 11 / 19200


class _Stream(BenchStream):
    """Bytes take their time, as on the default line."""

    def __init__(self, engineer: "SimulatedEngineer") -> None:
        super().__init__(engineer.bench, engineer.bench.bus)
        self._engineer = engineer

    def send(self, data: bytes) -> None:
        self._engineer.attend()
        self.sleep(len(data) * CHARACTER_S)
        super().send(data)

    def receive(self, timeout_s: float) -> bytes:
        data = super().receive(timeout_s)
        self.sleep(len(data) * CHARACTER_S)
        return data


class SimulatedEngineer:
    """An `Engineer` of `jackguard.host.commission`, who starts by taking the load off.

    `answers` overrules topics, with a value or a function. `mend` names the faults that they fix
    when asked to; with none, they give up. They accept no deviation, and let the axis file be
    changed.
    """

    def __init__(
        self,
        bench: Bench,
        answers: dict[str, Any] | None = None,
        mend: Sequence[str] = (),
        seed: int = 0,
    ) -> None:
        self.bench = bench
        self.answers = {
            "accept": False,
            "panel": "all",
            "teach": True,
            "remarks": "",
            **(answers or {}),
        }
        self.transcript: list[str] = []
        self.busy_s = 0.0
        self.waited_s = 0.0
        self._machine = bench.machine
        self._mend = list(mend)
        self._rng = random.Random(seed)
        self._mark_mm = self._machine.position_mm
        self._look_mm = self._machine.position_mm
        self._hand: tuple[int, float] | None = None
        self._currents_a: list[float] = []
        self._machine.carry(0)

    def client(self, code: int | None = None) -> Client:
        """They work while this client waits."""
        return Client(ModbusTransport(_Stream(self)), self.bench.board.unit, code=code)

    def attend(self) -> None:
        machine = self._machine
        if self._hand:
            bit, from_s = self._hand
            held = from_s <= self.bench.now_s < from_s + HOLD_S
            machine.panel.pressed = bit if held else 0
        axis = self.bench.controller.axis if self.bench.running else None
        full = axis and axis.sequence.steady() and axis.move.speed_um_s == axis.p[params.TOP_UM_S]
        if full and machine.speed_rad_s > 0 < machine.current_a:
            self._currents_a.append(machine.current_a)

    def heading(self, text: str) -> None:
        self.transcript.append(f"[{self.bench.now_s:.0f} s] {text}")

    def tell(self, text: str) -> None:
        self.transcript.append(text)

    def show(self, text: str) -> None:
        self.waited_s += "to go" in text  # a wait is shown once a second

    def instruct(self, topic: str, text: str) -> None:
        self.tell(text)
        if topic in CONTACTS:
            self._hand = (CONTACTS[topic], self.bench.now_s + REACH_S)
            self.busy_s += REACH_S + HOLD_S
        elif topic == "mark":
            self._spend(MARK_S)
            self._mark_mm = self._machine.position_mm
        elif topic == "unload":
            self._spend(TASK_S["load"])
            self._machine.carry(0)
        elif topic == "service-key":
            self._machine.panel.service_key = True
        elif topic == "watch-current":
            self._currents_a.clear()

    def agree(self, topic: str, question: str) -> bool:
        return bool(self._answer(topic, question))

    def choose(self, topic: str, question: str, choices: Sequence[str]) -> str:
        return str(self._answer(topic, question))

    def number(self, topic: str, question: str, unit: str, low: float, high: float) -> float | None:
        value = self._answer(topic, question)
        return None if value is None else min(max(float(value), low), high)

    def text(self, topic: str, question: str) -> str:
        return str(self._answer(topic, question))

    def _spend(self, seconds: float) -> None:
        self._hand, self._machine.panel.pressed = None, 0
        self.busy_s += seconds
        self.bench.run(seconds)

    def _answer(self, topic: str, question: str) -> Any:
        self._spend(TASK_S.get(topic, ANSWER_S))
        answer = self.answers[topic] if topic in self.answers else self._observe(topic)
        answer = answer() if callable(answer) else answer
        if topic == "load" and answer is not None:
            self._machine.carry(1000 * answer)
        if topic in ("move", "went"):
            self._look_mm = self._machine.position_mm
        self.tell(f"{question} {answer}")
        return answer

    def _rule(self, true_mm: float) -> float:
        return round(2 * (true_mm + self._rng.uniform(-RULE_MM, RULE_MM) / 2)) / 2

    def _observe(self, topic: str) -> Any:
        machine, spec = self._machine, self._machine.spec
        at_mm = machine.position_mm
        match topic:
            case "checklist" | "drive-set" | "monitors" | "move" | "write" | "replace" | "bolts":
                return True
            case "backlash-right":
                return True  # it was read from the machine
            case "on-switch":
                on_upper = at_mm >= spec.upper_switch_mm
                return "lower" if at_mm <= spec.lower_switch_mm else "upper" if on_upper else "no"
            case "went":
                gone_mm = at_mm - self._look_mm
                return "unsure" if abs(gone_mm) < SEEN_MM else "up" if gone_mm > 0 else "down"
            case "turned":
                return abs(at_mm - self._look_mm) > 0.1 * spec.travel_per_motor_rev_mm
            case "drive-display":
                rig = self.bench.rig
                return rig.forced_reference is None and rig.drive.min_hz <= CREEP_HZ
            case "drive-disabled":
                rig = self.bench.rig
                return not (rig.welded & signals.OUT_ENABLE or rig.drive.ignores_enable)
            case "drive-unit":
                return self.bench.rig.drive.unit
            case "pulses":
                gain = machine.encoder.gain
                return spec.encoder_pulses * (gain if gain in (0.5, 2.0) else 1)
            case "room" if spec.seat:
                ends_mm = sorted((spec.seat.at_mm, spec.stroke_mm * (spec.seat.direction < 0)))
                return "down" if 2 * at_mm > sum(ends_mm) else "up"
            case "room":
                return "down" if at_mm > 0.4 * spec.stroke_mm else "up"
            case "travel":
                return self._rule(abs(at_mm - self._mark_mm))
            case "free-below":
                return self._rule(at_mm + spec.safety_mm)
            case "free-above":
                return self._rule(spec.stroke_mm + spec.safety_mm - at_mm)
            case "line-contactor":
                return spec.line_contactor
            case "dropped-out":
                return not self.bench.rig.drive.picked_up
            case "backlash":
                return round(machine.backlash_mm + self._rng.uniform(-GAUGE_MM, GAUGE_MM), 2)
            case "load":
                return spec.working_n / 1000
            case "seat-force":
                return round(machine.pressing_n / 1000, 2)
            case "current-low" | "current-high":
                pick = min if topic == "current-low" else max
                return round(pick(self._currents_a), 2) if self._currents_a else None
            case "name":
                return "Simulated engineer"
            case "retry":
                mending, self._mend = self._mend, []
                for name in mending:
                    self.bench.mend(name)
                return bool(mending)
        raise KeyError(topic)
