"""Seeded logs, in common formats of which Debian ships no long sample."""

import json
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from random import Random
from typing import TypeVar

T = TypeVar("T")

NOUNS = (
    *("order", "index", "session", "cache", "report", "invoice", "queue", "image"),
    *("search", "account", "export", "ledger", "route", "token", "stock", "upload"),
)
AGENTS = (
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/{}.0.0.0",
    "Mozilla/5.0 (X11; Linux x86_64; rv:{0}.0) Gecko/20100101 Firefox/{0}.0",
    "Mozilla/5.0 (Linux; Android 13) AppleWebKit/537.36 Chrome/{}.0.0.0 Mobile",
    "curl/7.{}.1",
)
STATUSES = (200, 200, 200, 304, 404, 302, 206, 500)


class Dice:
    """Draws only on `Random.random`, whose sequence Python promises to keep."""

    def __init__(self, seed: str) -> None:
        self._next = Random(seed).random
        self._now = datetime(2021, 1, 1, tzinfo=UTC) + timedelta(self.below(1000))

    def below(self, limit: int) -> int:
        return int(self._next() * limit)

    def skewed(self, limit: int) -> int:
        """Favours small numbers, as real traffic favours a few values."""
        draw = self._next()
        return int(draw * draw * draw * limit)

    def pick(self, options: Sequence[T]) -> T:
        return options[self.skewed(len(options))]

    def hex(self, digits: int) -> str:
        return "".join(f"{self.below(16):x}" for _ in range(digits))

    def address(self) -> str:
        return f"10.{self.skewed(256)}.{self.below(256)}.{self.below(256)}"

    def tick(self, most_ms: int) -> datetime:
        self._now += timedelta(microseconds=self.skewed(most_ms * 1000))
        return self._now


def generate(name: str, size: int) -> bytes:
    """Returns at least `size` bytes of the named log."""
    if name not in GENERATORS:
        raise ValueError(f"unknown generator '{name}'")
    out = bytearray()
    lines = GENERATORS[name](Dice(name))
    while len(out) < size:
        out += f"{next(lines)}\n".encode()
    return bytes(out)


def _access(dice: Dice) -> Iterator[str]:
    clients = [
        (dice.address(), dice.pick(AGENTS).format(70 + dice.below(50)))
        for _ in range(600)
    ]
    pages = [
        (
            f"/{dice.pick(NOUNS)}/{dice.pick(NOUNS)}-{dice.below(900)}"
            + dice.pick((".html", ".png", ".js", "?page=2", ".css")),
            200 + dice.skewed(300_000),
        )
        for _ in range(800)
    ]
    while True:
        address, agent = dice.pick(clients)
        referrer = "-"
        for _ in range(1 + dice.skewed(9)):
            path, size = dice.pick(pages)
            status = dice.pick(STATUSES)
            yield (
                f"{address} - - [{dice.tick(9000):%d/%b/%Y:%H:%M:%S %z}]"
                f' "GET {path} HTTP/1.1" {status} {size if status == 200 else 0}'
                f' "{referrer}" "{agent}"'
            )
            if path.endswith(".html"):
                referrer = f"https://www.example.org{path}"


def _syslog(dice: Dice) -> Iterator[str]:
    peers = [dice.address() for _ in range(300)]
    pid = 1000
    while True:
        pid = (pid + 1 + dice.skewed(60)) % 32768
        host = dice.pick(("gw1", "mx2", "db3"))
        peer, port = dice.pick(peers), 32768 + dice.below(28000)
        unit, mail = dice.pick(NOUNS), dice.hex(10).upper()
        mac = ":".join(f"{int(part):02x}" for part in peer.split("."))
        episodes = (
            (
                f"sshd[{pid}]: Accepted publickey for {unit} from {peer} port {port}",
                f"sshd[{pid}]: pam_unix(sshd:session): session opened for user {unit}",
                f"sshd[{pid}]: Disconnected from user {unit} {peer} port {port}",
            ),
            (
                f"postfix/smtpd[{pid}]: connect from unknown[{peer}]",
                f"postfix/smtpd[{pid}]: {mail}: client=unknown[{peer}]",
                f"postfix/qmgr[812]: {mail}: from=<{unit}@example.org>, size={port}",
                f"postfix/qmgr[812]: {mail}: removed",
            ),
            (f"kernel: DROP IN=eth0 SRC={peer} ID={dice.below(65536)} SPT={port}",),
            (
                f"systemd[1]: Starting {unit}-sync.service...",
                f"systemd[1]: {unit}-sync.service: Deactivated successfully.",
            ),
            (
                f"dhcpd[640]: DHCPREQUEST for {peer} from 02:00:{mac} via eth1",
                f"dhcpd[640]: DHCPACK on {peer} to 02:00:{mac} via eth1",
            ),
            (f"CRON[{pid}]: (root) CMD (/usr/local/bin/prune-{unit} --quiet)",),
        )
        for message in dice.pick(episodes):
            now = dice.tick(20_000)
            yield f"{now:%b} {now.day:2} {now:%H:%M:%S} {host} {message}"


def _application(dice: Dice) -> Iterator[str]:
    peers = [dice.address() for _ in range(40)]
    jobs = [dice.below(1 << 40) for _ in range(12)]
    while True:
        slot = dice.below(len(jobs))
        if dice.below(5) == 0:
            jobs[slot] = dice.below(1 << 40)
        job, noun, peer = jobs[slot], NOUNS[slot], dice.pick(peers)
        count, ms = dice.skewed(1 << 22), dice.skewed(4000)
        events = (
            ("INFO", "Runner", f"Finished step {ms % 9} of job_{job} in {ms} ms"),
            ("INFO", "Writer", f"Flushed {count} bytes to /srv/{noun}/{job}.seg"),
            ("DEBUG", "Pool", f"Leased {peer}:5432 (active={ms % 20}, limit=20)"),
            ("INFO", "Scheduler", f"Assigned job_{job} to {peer}:7070"),
            ("WARN", "Client", f"No reply from {peer} after {ms} ms; retrying"),
            ("ERROR", "Runner", f"job_{job} failed: java.io.IOException: timed out"),
        )
        level, source, message = dice.pick(events)
        stamp = f"{dice.tick(1500):%Y-%m-%d %H:%M:%S,%f}"[:-3]
        logger = f"org.example.{noun}.{source}"
        yield f"{stamp} {level:5} [worker-{slot}] {logger}: {message}"


def _structured(dice: Dice) -> Iterator[str]:
    peers = [dice.address() for _ in range(200)]
    while True:
        trace, peer = dice.hex(16), dice.pick(peers)
        for _ in range(1 + dice.skewed(6)):
            noun, status = dice.pick(NOUNS), dice.pick(STATUSES)
            record = {
                "ts": dice.tick(800).isoformat(),
                "level": "error" if status >= 500 else "info",
                "service": f"{noun}-api",
                "trace_id": trace,
                "client": peer,
                "method": dice.pick(("GET", "POST", "PUT", "DELETE")),
                "path": f"/v2/{noun}/{dice.skewed(50_000)}",
                "status": status,
                "duration_ms": dice.skewed(90_000) / 100,
            }
            yield json.dumps(record, separators=(",", ":"))


GENERATORS: dict[str, Callable[[Dice], Iterator[str]]] = {
    "access": _access,
    "application": _application,
    "structured": _structured,
    "syslog": _syslog,
}
