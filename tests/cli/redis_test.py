"""The manual's Python client, against a real Redis with one replica. Both listen on loopback only."""
import shutil
import socket
import subprocess
import sys
import time
import unittest

from command import PATIENCE, SKIPPED, SOURCE, CommandTest

CLIENT = SOURCE / "examples/redis/record.py"


class Redis(CommandTest):
    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def serve(self, name, *settings):
        """Returns its port, once its own log says that it has it."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = str(probe.getsockname()[1])
        home = self.folder / name
        home.mkdir()
        log = home / "log"
        log.touch()
        server = self.enterContext(subprocess.Popen(
            ["redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", home, "--logfile", log, "--save", "",
             "--repl-diskless-sync-delay", "0", *settings], stdout=subprocess.DEVNULL))
        self.addCleanup(server.kill)
        self.wait_until(lambda: server.poll() is not None or "Ready to accept" in log.read_text())
        self.assertIsNone(server.poll(), log.read_text())
        return port

    def ask(self, port, command):
        with socket.create_connection(("127.0.0.1", int(port)), PATIENCE) as link:
            link.sendall(f"{command}\r\nQUIT\r\n".encode())
            return link.makefile().read()

    def record(self, *ports):
        with open(self.folder / "trace", "w") as trace:
            subprocess.run([sys.executable, CLIENT, *ports], stdout=trace, check=True, timeout=PATIENCE)
        return "trace"

    def test_primary_and_replica(self):
        primary = self.serve("primary")
        replica = self.serve("replica", "--replicaof", "127.0.0.1", primary)
        self.wait_until(lambda: "master_link_status:up" in self.ask(replica, "INFO replication"))
        self.assertEqual(self.json("consistent", self.record(primary))[0]["events"], 800)
        self.wait_until(lambda: "glv:" in self.ask(replica, "KEYS *"))

        self.assertIn("+OK", self.ask(replica, "REPLICAOF NO ONE"))
        found, = self.json("violation", self.record(primary, replica))
        self.assertEqual(found["counterexample"]["anomaly"], "stale read")

    def test_the_manual_shows_this_client(self):
        self.assertIn(CLIENT.read_text(), (SOURCE / "docs/any-language.md").read_text())


if not shutil.which("redis-server"):
    sys.exit(SKIPPED)
unittest.main()
