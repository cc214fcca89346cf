"""The options with which `log` and `monitor` tell somebody."""

import functools
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from jackguard.host.commands._numbers import Number
from jackguard.host.commands._options import Callback
from jackguard.host.commands._records import FILE
from jackguard.host.errors import BadInput, NoAnswer
from jackguard.host.language import msg
from jackguard.host.language.terminal import echo
from jackguard.host.text import read_text

if TYPE_CHECKING:
    from jackguard.host.alarms.mqtt import Broker
    from jackguard.host.alarms.notify import Notifier
    from jackguard.host.records.logger import Logger


@dataclass(frozen=True)
class Receivers:
    broker: "Broker | None" = None
    notifiers: "tuple[Notifier, ...]" = ()
    silent_s: float = 0

    def __bool__(self) -> bool:
        return bool(self.broker or self.notifiers)

    @contextmanager
    def told_by(self, logger: "Logger", once: bool = False) -> Iterator[None]:
        """Enter it before the logger starts."""
        if not self:
            yield
            return
        from jackguard.host.alarms.watch import Watch

        say = functools.partial(echo, err=True)
        with Watch(logger, self.broker, self.notifiers, self.silent_s, say, once) as watch:
            yield
        if once and watch.undelivered:
            names = msg(", ").join(watch.undelivered)
            raise NoAnswer(msg("not delivered to {0}. The next run tries again.", names))


def _broker(url: str, password_file: Path | None, ca_file: Path | None) -> "Broker":
    from jackguard.host.alarms.mqtt import Broker

    password = os.environ.get("JACKGUARD_MQTT_PASSWORD")
    if password_file:
        password = read_text(password_file).strip("\r\n")
    return Broker.parse(url, password, ca_file)


def _notifiers(urls: list[str], file: Path | None) -> "tuple[Notifier, ...]":
    if file:
        lines = [line.strip() for line in read_text(file).splitlines()]
        if not (listed := [line for line in lines if line and not line.startswith("#")]):
            raise BadInput(msg("{0} holds no URL. Write one on each line.", file))
        urls = [*urls, *listed]
    if not urls:
        return ()
    from jackguard.host.alarms.notify import Notifier

    return tuple(map(Notifier, dict.fromkeys(urls)))


def alarm_options(callback: Callback) -> Callback:
    """Passed on as `receivers`."""

    @click.option(
        "--mqtt",
        metavar="URL",
        envvar="JACKGUARD_MQTT",
        help="Publish to mqtt://HOST:PORT, or with TLS to mqtts://USER@HOST:PORT.",
    )
    @click.option(
        "--mqtt-password-file",
        type=FILE,
        help="Holds the broker's password. Or set JACKGUARD_MQTT_PASSWORD.",
    )
    @click.option("--mqtt-ca", type=FILE, help="The certificate that signed the broker's.")
    @click.option(
        "--notify",
        multiple=True,
        metavar="URL",
        envvar="JACKGUARD_NOTIFY",
        help="Send alarms by mail or chat, to an Apprise URL. Repeat it for more.",
    )
    @click.option("--notify-file", type=FILE, help="Holds such URLs, one on each line.")
    @click.option(
        "--silent-after",
        type=Number(1, 1e7),
        default=30,
        show_default=True,
        help="Seconds without an answer that raise an alarm.",
    )
    @functools.wraps(callback)
    def with_receivers(*args: Any, **options: Any) -> Any:
        url, *files = (options.pop(name) for name in ("mqtt", "mqtt_password_file", "mqtt_ca"))
        if url is None and any(files):
            raise BadInput(msg("--mqtt-password-file and --mqtt-ca need --mqtt."))
        receivers = Receivers(
            None if url is None else _broker(url, *files),
            _notifiers(options.pop("notify"), options.pop("notify_file")),
            options.pop("silent_after"),
        )
        return callback(*args, receivers=receivers, **options)

    return with_receivers
