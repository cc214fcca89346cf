"""Temperature of the housing, an R version's nut and the gear unit; the cold limit."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jackguard.firmware.guards.base import Guard
from jackguard.shared import codes, faults, heat, params, record, sensors

if TYPE_CHECKING:
    from jackguard.firmware.guards.base import Setup
    from jackguard.firmware.guards.move import Move
    from jackguard.firmware.sensors.thermometer import Thermometer

_RECOVERY_MK = 4000  # recovery may go so far beyond the thermal stop, of the 5 K that are left


class HeatGuard(Guard):
    def __init__(self, setup: Setup, thermometer: type[Thermometer] | None) -> None:
        super().__init__(setup)
        self._nodes: list[heat.Node] = []
        for at, word in (
            (params.HOUSING, record.HOUSING_UC),
            (params.NUT, record.NUT_UC),
            (params.GEAR, record.GEAR_UC),
        ):
            heat.bound(self.p, self.words, word)
            if self.p[at + params.NODE_TAU_DS]:
                self._nodes.append(heat.Node(self.p, at, self.words, word))
        self._housing = self._nodes[0]
        self.sensor_mc = sensors.BROKEN
        self.sensor: Thermometer | None = None
        if thermometer:
            self.sensor = thermometer(self.readings.board, self.p, self.words, self._housing)

    def assume(self, distance_um: int, share: int) -> None:
        """Add a move of which nothing is known. The thermal stop would have capped it."""
        for node in self._nodes:
            rise_mk = max(node.rise_mk(distance_um, share, 1), node.rise_mk(distance_um, share, -1))
            # With a sensor, it is no thermal stop: in warm air, that might not end until night.
            most_mc = node.stop_mc - (0 if self.sensor is None else 1)
            node.correct(min(node.temperature_mc() + rise_mk, most_mc), 0)

    def was_off(self, off_ms: int, moved: bool) -> None:
        for node in self._nodes:
            node.was_off(off_ms // 1000)
        if self.sensor is not None:
            self.sensor.unsensed.was_off(off_ms // 1000)
        self.tend(0)

    def book(self, distance_um: int, share: int, direction: int) -> None:
        for node in self._nodes:
            node.work(distance_um, share, direction)
            if node.temperature_mc() >= node.stop_mc:
                self._overheat(node)
        if self.sensor is not None:
            load = self.readings.load
            by_cell = load.measured and load.source == params.LOAD_CELL
            proven = load.share if by_cell else self.readings.observer.proven_share
            self.sensor.work(distance_um, share, proven, direction)

    def _overheat(self, node: heat.Node) -> None:
        self.state.put(record.OVERHEATED, True)
        if not self.readings.run.move.rescues or self._creep_harms(node):
            self.verdict.halt(codes.OUTCOME_TEMPERATURE)

    def _creep_harms(self, node: heat.Node) -> bool:
        """On most axes a hot part cools while the load creeps down."""
        return node.temperature_mc() >= node.stop_mc + _RECOVERY_MK and node.heats_up(
            self.p[params.CREEP_UM_S], self.readings.load.planned_share(), -self.p[params.LOAD_SIGN]
        )

    def _too_cold(self) -> bool:
        return sensors.BROKEN < self.sensor_mc < self.p[params.COLD_MC]

    def admit(self, move: Move) -> None:
        if move.rescues:
            for node in self._nodes:
                if self._creep_harms(node):
                    move.defer(codes.RESULT_TEMPERATURE, node.wait_ms(node.stop_mc))
            return
        if self._too_cold():
            move.refuse(codes.RESULT_TOO_COLD)
        share = self.readings.load.planned_share()
        for node in self._nodes:
            target_mc = node.stop_mc - node.rise_mk(move.needed_um, share, move.direction)
            if self.state.has(record.OVERHEATED):
                target_mc = min(target_mc, node.resume_mc)
            move.defer(codes.RESULT_TEMPERATURE, node.wait_ms(target_mc))

    def tend(self, elapsed_ms: int) -> None:
        warmer_mk = 0
        sensor = self.sensor
        if sensor is not None:
            if not sensor.tend(elapsed_ms):
                self.verdict.trip_gently(faults.TEMPERATURE_SENSOR, sensor.raw)
            self.sensor_mc = sensor.reading_mc
            self.verdict.warn(faults.WARN_TOO_COLD, self._too_cold())
            warmer_mk = sensor.warmer_mk()
        warm = False
        cooled = True
        for node in self._nodes:
            if sensor is not None and node is self._housing:
                node.cool(elapsed_ms)
                sensor.correct(elapsed_ms)
            else:
                node.cool(elapsed_ms, warmer_mk)
                node.correct(self.p[params.AMBIENT_MC] + warmer_mk, 0)
            now_mc = node.temperature_mc()
            warm = warm or now_mc >= node.warn_mc
            cooled = cooled and now_mc <= node.resume_mc
            if now_mc >= node.stop_mc:
                self._overheat(node)
        if cooled:
            self.state.put(record.OVERHEATED, False)
        self.verdict.warn(faults.WARN_TEMPERATURE_HIGH, warm)
        self.verdict.warn(faults.WARN_OVERHEATED, self.state.has(record.OVERHEATED))
