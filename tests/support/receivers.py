"""A real MQTT broker and a mail server, on loopback."""

import email
import email.policy
import getpass
import json
import os
import shutil
import socket
import subprocess
import time

from aiosmtpd.controller import Controller
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


def until(condition, patience_s=30):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Mailbox:
    def __init__(self):
        self.port, self.mails, self._server = free_port(), [], None
        self.url = f"mailto://127.0.0.1:{self.port}?from=jack@example.com&to=fitter@example.com"

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.mails.append((str(mail["subject"]), mail.get_body(("plain",)).get_content()))
        return "250 OK"

    def start(self):
        self._server = Controller(self, "127.0.0.1", self.port, server_hostname="localhost")
        self._server.start()

    def stop(self):
        if self._server:
            self._server.stop()


class Broker:
    """`port` is open to all. `tls_port` wants TLS, and the user `jack` with PASSWORD."""

    PASSWORD = "p@ss wörd"

    def __init__(self, folder):
        self.port, self.tls_port, self.ca = free_port(), free_port(), folder / "broker.crt"
        self._config, self._process, self._clients = folder / "mosquitto.conf", None, []
        key, users = folder / "broker.key", folder / "users"
        certify = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
        names = "-subj /CN=broker -addext subjectAltName=IP:127.0.0.1"
        for line in (
            [*certify.split(), *names.split(), "-keyout", key, "-out", self.ca],
            ["mosquitto_passwd", "-c", "-b", users, "jack", self.PASSWORD],
        ):
            subprocess.run(line, check=True, capture_output=True)
        self._config.write_text(
            f"user {getpass.getuser()}\nper_listener_settings true\n"
            f"listener {self.port} 127.0.0.1\nallow_anonymous true\n"
            f"listener {self.tls_port} 127.0.0.1\npassword_file {users}\n"
            f"certfile {self.ca}\nkeyfile {key}\n"
        )

    def start(self):
        self._process = subprocess.Popen([MOSQUITTO, "-c", self._config], stderr=subprocess.DEVNULL)

        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self.port)) == 0

        until(listens)

    def stop(self):
        for client in self._clients:
            client.disconnect()
        self._clients.clear()
        self._process.kill()
        self._process.wait()

    def listen(self):
        """A list that fills with (topic, fields, retained)."""
        heard, subscribed = [], []
        client = Client(CallbackAPIVersion.VERSION2)
        client.on_message = lambda c, d, m: heard.append((m.topic, json.loads(m.payload), m.retain))
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.connect("127.0.0.1", self.port)
        client.subscribe("jackguard/#", 1)
        client.loop_start()
        self._clients.append(client)
        until(lambda: subscribed)
        return heard
