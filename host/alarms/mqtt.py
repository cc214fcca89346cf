"""Publishes each axis over MQTT. Each has its own connection, as a connection has one last will."""

import json
import re
import ssl
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote, unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion

from jackguard.host.alarms.courier import Say, Undelivered
from jackguard.host.errors import BadInput
from jackguard.host.language import msg
from jackguard.host.records.database import Database
from jackguard.shared import codes, faults

_KEEPALIVE_S = 15
_ACKNOWLEDGE_S = 5
_REPEAT_S = 30  # an unchanged status is sent again so often
_EVENTS, _ALARMS = "mqtt events", "mqtt alarms"


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    user: str | None
    password: str | None
    tls: ssl.SSLContext | None

    @classmethod
    def parse(cls, url: str, password: str | None, ca_file: Path | None) -> Self:
        malformed = BadInput(msg("--mqtt takes `mqtt://HOST:PORT` or `mqtts://USER@HOST:PORT`."))
        try:
            parts = urlsplit(url.strip())
            host, port = parts.hostname or "", parts.port
            host.encode("idna")
        except ValueError:
            raise malformed from None
        if parts.password is not None:
            raise BadInput(
                msg(
                    "other users can read a command line. Take the password out of --mqtt, and "
                    "give --mqtt-password-file or set JACKGUARD_MQTT_PASSWORD."
                )
            )
        secure = parts.scheme == "mqtts"
        more = parts.path.strip("/") or parts.query or parts.fragment
        if not (secure or parts.scheme == "mqtt") or not host or port == 0 or more:
            raise malformed
        if ca_file and not secure:
            raise BadInput(msg("--mqtt-ca needs `mqtts://` in --mqtt."))
        if password and not parts.username:
            raise BadInput(msg("a password needs a user: give `--mqtt mqtts://USER@HOST`."))
        try:
            tls = ssl.create_default_context(cafile=ca_file) if secure else None
        except OSError as error:
            raise BadInput(
                msg("{0}: this is no certificate in PEM form ({1}).", ca_file, error.strerror)
            ) from None
        user = unquote(parts.username) if parts.username else None
        return cls(host, port or (8883 if secure else 1883), user, password, tls)

    def __str__(self) -> str:
        return f"MQTT {self.host}:{self.port}"


def topic(label: str, leaf: str) -> str:
    """A name stays one level, and holds no wildcard."""
    level = re.sub(r"[/+#%]|[^\w -~]", lambda found: quote(found[0], safe=""), label)
    return f"jackguard/{level}/{leaf}"


def moment(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat(timespec="seconds")


def _json(fields: Mapping[str, Any]) -> str:
    return json.dumps(fields, default=str, ensure_ascii=False)


class _Connection:
    def __init__(self, broker: Broker, label: str, say: Say) -> None:
        self.label = label
        self.status: dict[str, Any] = {}
        self.problem = msg("the broker is not reached. Check its address, and its certificate.")
        self.tried = threading.Event()
        self._broker, self._say = broker, say
        self._sent_s = 0.0
        self._complained = False
        self._waiting: tuple[str, MQTTMessageInfo] | None = None
        client = self._client = Client(CallbackAPIVersion.VERSION2)
        client.will_set(topic(label, "status"), _json({"axis": label, "online": False}), 1, True)
        if broker.user:
            client.username_pw_set(broker.user, broker.password)
        if broker.tls:
            client.tls_set_context(broker.tls)
        client.on_connect = self._connected
        client.on_connect_fail = lambda *_: self._complain()
        client.reconnect_delay_set(1, 5)
        client.connect_async(broker.host, broker.port, _KEEPALIVE_S)
        client.loop_start()

    def _connected(self, client: Client, data: object, flags: object, reason: Any, _: Any) -> None:
        if reason.is_failure:
            self.problem = msg("the broker refuses: {0}. Check user and password.", str(reason))
            self._complain()
            return
        self._complained = False
        self._send_status()  # a broker that has restarted may have lost it
        self.tried.set()

    def _complain(self) -> None:
        if not self._complained:
            self._say(msg("{0}: {1}: {2}", self.label, str(self._broker), self.problem))
        self._complained = True
        self.tried.set()

    def show(self, status: dict[str, Any]) -> None:
        changed, self.status = status != self.status, status
        if (changed or time.monotonic() - self._sent_s > _REPEAT_S) and self._client.is_connected():
            self._send_status()

    def _send_status(self) -> None:
        """Without acknowledgement, so that no old status is queued while the broker is away."""
        if self.status:
            self._sent_s = time.monotonic()
            fields = {**self.status, "time": moment(time.time())}
            self._client.publish(topic(self.label, "status"), _json(fields), 0, True)

    def send_event(self, fields: Mapping[str, Any]) -> None:
        """Returns once the broker has it. The client itself repeats one that is under way."""
        text = _json({"axis": self.label, **fields})
        if self._client.is_connected() and not (self._waiting and self._waiting[0] == text):
            self._waiting = text, self._client.publish(topic(self.label, "event"), text, 1)
        if self._waiting and self._waiting[0] == text:
            sent = self._waiting[1]
            try:
                sent.wait_for_publish(_ACKNOWLEDGE_S)
                if sent.is_published():
                    self._waiting = None
                    return
            except RuntimeError:  # the connection went just then
                self._waiting = None
        raise Undelivered(self.problem)

    def close(self) -> bool:
        """Whether the broker was there to hear it."""
        connected = self._client.is_connected()
        self.show({**self.status, "online": False})
        self._client.disconnect()
        if connected:
            self._client.loop_stop()
        return connected


class Publisher:
    def __init__(self, broker: Broker, say: Say) -> None:
        self.name = str(broker)
        self._broker, self._say = broker, say
        self._connections: dict[int, _Connection] = {}

    def enrol(self, db: Database) -> None:
        """What was logged before the first run with a broker is not published."""
        for kind, at in ((_EVENTS, db.events.newest_mark()), (_ALARMS, db.alarms.newest())):
            if db.alarms.bookmark(kind, "") is None:
                db.alarms.set_bookmark(kind, "", at)

    def show(self, axis_id: int, status: dict[str, Any]) -> None:
        """Never waits for the broker."""
        old = self._connections.get(axis_id)
        if old is None or old.label != status["axis"]:
            self._connections[axis_id] = _Connection(self._broker, status["axis"], self._say)
            if old:
                threading.Thread(target=old.close, daemon=True).start()
        self._connections[axis_id].show(status)

    def deliver(self, db: Database) -> None:
        for axis_id, connection in list(self._connections.items()):
            connection.tried.wait(_ACKNOWLEDGE_S)
            self._send_events(db, axis_id, connection)
            self._send_alarms(db, axis_id, connection)

    def _send_events(self, db: Database, axis_id: int, connection: _Connection) -> None:
        for mark, stored in db.events.added_after(
            axis_id, db.alarms.own_bookmark(_EVENTS, str(axis_id))
        ):
            event = stored.event
            tripped = event.code == codes.EVENT_FAULT
            fields = {
                "time": moment(stored.latest_s),
                "time_exact": stored.exact,
                "event": stored.name,
                "fault": faults.FAULTS[event.subject].name if tripped else None,
                "text": stored.text,
                "remedy": stored.remedy,
                "serial": stored.serial,
                "sequence": event.sequence,
            }
            connection.send_event(fields)
            db.alarms.set_bookmark(_EVENTS, str(axis_id), mark)

    def _send_alarms(self, db: Database, axis_id: int, connection: _Connection) -> None:
        """A fault has gone out as the board's event."""
        names = {entry.name for entry in faults.FAULTS}
        for number, alarm in db.alarms.after(db.alarms.own_bookmark(_ALARMS, str(axis_id))):
            if alarm.axis == connection.label and alarm.name not in names:
                fields = {"time": moment(alarm.time_s), "event": "alarm", "alarm": alarm.name}
                connection.send_event(fields | {"text": alarm.cause, "remedy": alarm.remedy})
                db.alarms.set_bookmark(_ALARMS, str(axis_id), number)

    def close(self) -> bool:
        """Whether the broker has had every axis's last status."""
        heard = [connection.close() for connection in self._connections.values()]
        return all(heard)
