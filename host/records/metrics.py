"""The logger's latest values, for Prometheus. An axis without contact shows only `jackguard_up`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from prometheus_client import CollectorRegistry, start_http_server
from prometheus_client.metrics_core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records.logger import AxisState
from jackguard.host.records.measurement import instant_s
from jackguard.shared import codes, faults

_LABELS = ("axis", "serial")
# (name, field of Status, factor to Prometheus's base unit, help)
_GAUGES = (
    ("homed", "homed", 1, "1 if the position is known"),
    ("position_meters", "position_mm", 0.001, "Position, while homed"),
    ("speed_meters_per_second", "speed_mm_s", 0.001, "Speed, up positive"),
    ("duty_used_ratio", "duty_used_percent", 0.01, "On-time, as a share of the ED window"),
    ("duty_limit_ratio", "duty_limit_percent", 0.01, "Permitted on-time"),
    ("stroke_wait_seconds", "stroke_wait_s", 1, "Time until a full stroke fits"),
    ("temperature_celsius", "temperature_c", 1, "Housing temperature"),
    ("temperature_measured", "temperature_measured", 1, "0 if the temperature is an estimate"),
    ("nut_temperature_celsius", "nut_temperature_c", 1, "Estimated temperature of the nut"),
    ("load_newtons", "load_kn", 1000, "Load per jack"),
    ("load_measured", "load_measured", 1, "0 if the load is the axis file's"),
    ("torque_ratio", "torque_percent", 0.01, "Motor torque, as a share of rated"),
    ("wear_meters", "wear_mm", 0.001, "Wear of the worst nut"),
    ("wear_measured", "wear_measured", 1, "0 if the wear is an estimate"),
    ("life_used_ratio", "life_used_percent", 0.01, "Share of the wear limit or the rating life"),
)
_COUNTERS = (
    ("starts", "starts", "Starts"),
    ("running_seconds", "running_s", "Time in motion"),
    ("distance_meters", "distance_m", "Travel"),
    ("work_meters", "work_m", "Travel, weighted by the load's share of the rated load"),
    ("trips", "trips", "Faults of any kind"),
    ("overloads", "overloads", "Overload and jam trips"),
    ("boots", "boots", "Times the board has started"),
)
_FORECAST = (
    ("date", "When the nut is forecast to reach its limit"),
    ("earliest", "The start of that forecast's 90 % interval"),
    ("latest", "The end of that interval"),
)
_SETS = (
    ("state", "state", codes.STATES),
    ("fault", "faults", faults.FAULTS),
    ("warning", "warnings", faults.WARNINGS),
)


class AxisCollector(Collector):
    def __init__(
        self,
        states: Callable[[], Sequence[AxisState]],
        friction_percent: Callable[[int], float | None],
        upkeep: Callable[[int, Mapping[str, Any]], Mapping[str, Any]] = lambda *_: {},
    ) -> None:
        """`upkeep` gives an axis's _FORECAST, and the fields of its status that the record knows
        better."""
        self._upkeep = upkeep
        self._states = states
        self._friction_percent = friction_percent

    def collect(self) -> Iterator[Metric]:
        states = self._states()
        up = GaugeMetricFamily(
            "jackguard_up", "1 while the board answers", labels=("port", "unit", *_LABELS)
        )
        for state in states:
            where = (state.target.port, str(state.target.unit), state.label, state.serial)
            up.add_metric(where, state.in_contact)
        yield up
        # By their labels, so that a board reached through two ports is one series.
        live = {(s.label, s.serial): s for s in states if s.in_contact}
        statuses = {labels: s.snapshot.status for labels, s in live.items() if s.snapshot}
        known = {
            labels: self._upkeep(live[labels].axis_id or 0, vars(status))
            for labels, status in statuses.items()
        }
        for field, text in _FORECAST:
            name = f"jackguard_forecast_{field}_timestamp_seconds"
            gauge = GaugeMetricFamily(name, text, labels=_LABELS)
            for labels, fields in known.items():
                if fields.get(field):
                    gauge.add_metric(labels, instant_s(fields[field]))
            yield gauge
        for name, field, factor, text in _GAUGES:
            gauge = GaugeMetricFamily(f"jackguard_{name}", text, labels=_LABELS)
            for labels, status in statuses.items():
                value = known[labels].get(field, getattr(status, field))
                if value is not None and (status.homed or field != "position_mm"):
                    gauge.add_metric(labels, round(value * factor, 9))
            yield gauge
        for name, key, text in _COUNTERS:
            counter = CounterMetricFamily(f"jackguard_{name}", text, labels=_LABELS)
            for labels, state in live.items():
                if state.counters:
                    counter.add_metric(labels, state.counters[key])
            yield counter
        for name, field, table in _SETS:
            gauge = GaugeMetricFamily(
                f"jackguard_{name}", f"1 while this {name} holds", labels=(*_LABELS, name)
            )
            for labels, status in statuses.items():
                value = getattr(status, field)
                active = {value} if isinstance(value, str) else set(value)
                for each in sorted(active.union(entry.name for entry in table)):
                    gauge.add_metric((*labels, each), each in active)
            yield gauge
        friction = GaugeMetricFamily(
            "jackguard_friction_rise_ratio", "Lifting torque above the reference", labels=_LABELS
        )
        for labels, state in live.items():
            rise_percent = self._friction_percent(state.axis_id) if state.axis_id else None
            if rise_percent is not None:
                friction.add_metric(labels, rise_percent / 100)
        yield friction


@contextmanager
def serve_metrics(address: str, collector: Collector) -> Iterator[str]:
    """Serve at PORT on loopback, or at HOST:PORT. Gives the URL."""
    try:
        parts = urlsplit("//" + (address if ":" in address else f":{address}"))
        host, port = parts.hostname or "127.0.0.1", parts.port
        if port is None:
            raise ValueError("no port")
    except ValueError as error:
        raise BadInput(msg("--metrics takes PORT or HOST:PORT, not {0!r}.", address)) from error
    registry = CollectorRegistry()
    registry.register(collector)
    try:
        server, thread = start_http_server(port, host, registry)
    except OSError as error:
        raise BadInput(
            msg(
                "cannot serve metrics at {0}:{1}: {2}. Choose another port.",
                host,
                port,
                error.strerror,
            )
        ) from error
    try:
        yield f"http://{f'[{host}]' if ':' in host else host}:{server.server_port}/metrics"
    finally:
        server.shutdown()
        server.server_close()
        thread.join()
