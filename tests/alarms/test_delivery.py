"""`jackguard log` as a process, with a simulator, a real broker and a mail server."""

import socket
import subprocess
import time

import pytest
from click.testing import CliRunner

from jackguard.hil.sim import Options, Simulator
from jackguard.host import connect
from jackguard.host.cli import cli
from jackguard.host.records.database import Database
from support.axis_files import axis_with
from support.bench import JACKGUARD
from support.receivers import MOSQUITTO, Broker, Mailbox, until

NAME = "Tür 1/#+"
TOPIC = "jackguard/Tür 1%2F%23%2B"


@pytest.fixture
def sim():
    with Simulator(axis_with(name=NAME), Options(listen=0, bench="lockstep")).in_background() as s:
        yield s


@pytest.fixture
def mailbox():
    box = Mailbox()
    yield box
    box.stop()


@pytest.fixture
def broker(tmp_path):
    if not MOSQUITTO:
        pytest.skip("needs mosquitto")
    running = Broker(tmp_path)
    running.start()
    yield running
    running.stop()


def once(sim, tmp_path, *more):
    line = ["log", "--once", "--port", sim.port, "--db", tmp_path / "db", *more]
    return CliRunner().invoke(cli, list(map(str, line)), catch_exceptions=False)


def test_a_worn_nut_reaches_broker_and_mailbox_once_although_both_were_down(
    sim, broker, mailbox, tmp_path
):
    (tmp_path / "secret").write_text(f"\ufeff{broker.PASSWORD}\r\n", encoding="utf-8")
    options = (
        *("--mqtt", f"mqtts://jack@127.0.0.1:{broker.tls_port}", "--mqtt-ca", broker.ca),
        *("--mqtt-password-file", tmp_path / "secret", "--notify", mailbox.url),
    )
    heard = broker.listen()
    line = ["log", "--port", sim.port, "--db", tmp_path / "db", "--interval", "0.2", *options]
    with subprocess.Popen([*JACKGUARD, *line], stdout=subprocess.DEVNULL) as logger:
        try:
            until(lambda: any(fields.get("state") == "ready" for _, fields, _ in heard))
            broker.stop()
            with connect(sim.port, patience_s=20) as client:
                client.record_wear(1.3)
            with Database(tmp_path / "db") as db:
                until(lambda: db.alarms.after(0))
            broker.start()
            heard = broker.listen()
            until(lambda: any(fields.get("fault") == "nut_worn" for _, fields, _ in heard))
            late = broker.listen()
            topic, status, retained = until(lambda: late)[0]
            assert (topic, retained, status["online"]) == (f"{TOPIC}/status", True, True)
            assert status["faults"] == ["nut_worn"] and "summary" in status["forecast"]
            time.sleep(0.3)  # for the bookmark
        finally:
            logger.kill()
    until(lambda: heard[-1][:2] == (f"{TOPIC}/status", {"axis": NAME, "online": False}))

    mailbox.start()
    for _ in range(2):
        assert once(sim, tmp_path, *options).exit_code == 0
    ((subject, body),) = mailbox.mails
    assert NAME in subject and "worn" in subject and "Remedy: " in body and "nut_worn" in body
    trips = [topic for topic, fields, _ in heard if fields.get("fault")]
    assert trips == [f"{TOPIC}/event"]


@pytest.mark.parametrize("flaw", ["password", "certificate"])
def test_a_wrong_password_or_certificate_is_named(sim, broker, tmp_path, monkeypatch, flaw):
    monkeypatch.setenv("JACKGUARD_MQTT_PASSWORD", "x" if flaw == "password" else broker.PASSWORD)
    trusted = ["--mqtt-ca", broker.ca] * (flaw == "password")
    result = once(sim, tmp_path, "--mqtt", f"mqtts://jack@127.0.0.1:{broker.tls_port}", *trusted)
    assert result.exit_code == 3 and flaw in result.stderr and "logged in" in result.stdout


@pytest.mark.parametrize(
    ("option", "url", "cause"),
    [
        ("--mqtt", "mqtt://jack:secret@127.0.0.1", "password"),
        ("--mqtt", "http://127.0.0.1", "mqtt://HOST"),
        ("--mqtt", "mqtt://127.0.0.1:port", "mqtt://HOST"),
        ("--notify", "pigeon://jack:secret@127.0.0.1", "pigeon"),
    ],
)
def test_a_bad_url_is_refused_and_its_password_not_repeated(tmp_path, option, url, cause):
    result = CliRunner().invoke(cli, ["log", "--port", "x", "--db", f"{tmp_path}/db", option, url])
    assert result.exit_code == 2 and cause in result.stderr and "secret" not in result.output


def test_a_receiver_that_hangs_delays_neither_the_log_nor_another_receiver(sim, mailbox, tmp_path):
    from jackguard.host.alarms.notify import Notifier
    from jackguard.host.alarms.watch import Watch
    from jackguard.host.records.logger import Logger
    from jackguard.host.records.targets import Target

    mailbox.start()
    with socket.create_server(("127.0.0.1", 0)) as mute:
        hanging = mailbox.url.replace(str(mailbox.port), str(mute.getsockname()[1])) + "&cto=600"
        logger = Logger(tmp_path / "db", [Target(sim.port), Target(sim.port, 9)], interval_s=0.1)
        with Watch(logger, None, [Notifier(hanging), Notifier(mailbox.url)], 1, print), logger:
            connection, _ = mute.accept()
            with connection:
                until(lambda: mailbox.mails)
                hung_s = time.time()
                until(lambda: (logger.states()[0].seen_s or 0) > hung_s)
            mute.close()
    assert any("@9: The board does not answer" in subject for subject, _ in mailbox.mails)
