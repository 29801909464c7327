"""The manual's client, against a real PostgreSQL that this test starts. It listens on loopback only."""
import glob
import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
import unittest
from pathlib import Path

from command import PATIENCE, SKIPPED, SOURCE, CommandTest

CLIENT = SOURCE / "examples/postgres/record.py"
INITDB = max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=shutil.which("initdb"))


class Postgres(CommandTest):
    def serve(self):
        """Returns how to connect, once the server's own log says that it has the port."""
        programs, home, log = Path(INITDB).resolve().parent, self.folder / "server", self.folder / "log"
        password = secrets.token_hex()
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        self.environment.update(PGPASSWORD=password, PATH=f"{programs}:{os.environ['PATH']}", LC_ALL="C")
        home.mkdir(0o700)
        (home / "password").write_text(password)
        options = {"cwd": home, "env": self.environment}
        if os.geteuid() == 0:  # the server refuses to run as root
            nobody = pwd.getpwnam("nobody")
            options.update(user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
            self.folder.chmod(0o711)
            for path in home, home / "password":
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        subprocess.run([programs / "initdb", "--no-sync", "-A", "scram-sha-256", "-U", "glv", "--pwfile", "password",
                        "data"], check=True, stdout=subprocess.DEVNULL, timeout=PATIENCE, **options)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        server = self.enterContext(subprocess.Popen(
            [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F",
             "-c", "deadlock_timeout=20"], stderr=self.enterContext(open(log, "w")), **options))
        self.addCleanup(server.send_signal, signal.SIGINT)
        deadline = time.monotonic() + PATIENCE
        while "ready to accept connections" not in log.read_text():
            self.assertIsNone(server.poll(), log.read_text())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        return f"host=127.0.0.1 port={port} user=glv dbname=postgres"

    def record(self, server, isolation):
        with open(self.folder / isolation, "w") as history:
            subprocess.run([sys.executable, CLIENT, server, isolation], stdout=history, check=True, timeout=PATIENCE,
                           env=self.environment)
        return isolation

    def counterexample(self, level, history):
        line, = self.json("violation", "--level", level, history)
        self.assertTrue(line["proved"])
        return line["counterexample"]

    def test_three_levels(self):
        server = self.serve()
        line, = self.json("consistent", "--level", "serializable", self.record(server, "SERIALIZABLE"))
        self.assertGreater(line["checked"], 20)
        self.assertEqual(line["objects"][0]["model"], "list-append")

        history = self.record(server, "REPEATABLE READ")
        self.check("consistent", "--level", "snapshot-isolation", history)
        found = self.counterexample("serializable", history)
        self.assertEqual((found["anomaly"], found["adya"]), ("write skew", "G2-item"))

        history = self.record(server, "READ COMMITTED")
        self.check("consistent", "--level", "read-committed", history)
        found = self.counterexample("snapshot-isolation", history)
        self.assertEqual((found["adya"], found["holds_at"]), ("G-single", ["read-committed"]))


if not INITDB:
    sys.exit(SKIPPED)
unittest.main()
