"""Sends alarms by mail or chat, through Apprise."""

import hashlib
import logging

import apprise

from jackguard.host.alarms.courier import Undelivered
from jackguard.host.errors import BadInput
from jackguard.host.language import gettext, msg
from jackguard.host.records.database import Database
from jackguard.host.records.placing import local_text

_KIND = "notify"


class Notifier:
    """The URL may hold a password, so it is neither shown nor stored."""

    def __init__(self, url: str) -> None:
        logging.getLogger("apprise").setLevel(logging.CRITICAL)
        self._apprise = apprise.Apprise()
        scheme = url.partition("://")[0] if "://" in url else ""
        if not self._apprise.add(url):
            raise BadInput(
                msg(
                    "--notify cannot use the URL that begins with {0!r}. Give one like "
                    "`mailtos://user:password@mail.example.com?to=service@example.com`.",
                    scheme,
                )
            )
        self.name = f"--notify {scheme}://…"
        self._reader = hashlib.scrypt(url.encode(), salt=b"jackguard", n=4096, r=8, p=1).hex()[:16]

    def enrol(self, db: Database, known: int | None) -> None:
        """A new receiver gets what no receiver has had yet. `known` is from `furthest`."""
        if db.alarms.bookmark(_KIND, self._reader) is None:
            at = db.alarms.newest() if known is None else known
            db.alarms.set_bookmark(_KIND, self._reader, at)

    @staticmethod
    def furthest(db: Database) -> int | None:
        return db.alarms.furthest(_KIND)

    def deliver(self, db: Database) -> None:
        for number, alarm in db.alarms.after(db.alarms.bookmark(_KIND, self._reader) or 0):
            body = gettext(
                "Axis: {0}\nTime: {1}\nCause: {2}\nRemedy: {3}\nAlarm: {4}",
                *(alarm.axis, local_text(alarm.time_s, seconds=True)),
                *(alarm.cause, alarm.remedy, alarm.name),
            )
            title = " ".join(f"{alarm.axis}: {alarm.cause}".split())
            if not self._apprise.notify(
                body, title, apprise.NotifyType.WARNING, apprise.NotifyFormat.TEXT
            ):
                raise Undelivered(msg("an alarm was not taken. Check the URL and the server."))
            db.alarms.set_bookmark(_KIND, self._reader, number)
