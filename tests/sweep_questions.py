"""Questions that misbehave. Worker processes import them from here."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

from frobenius.proofs.sweep.question import Finding, Outcome


@dataclass(frozen=True)
class Logged:
    """Notes each visit, and its process, in a file. `faults` says what goes wrong at which k."""

    log: Path
    faults: tuple[tuple[int, str], ...] = ()
    seconds: float = 0

    def identity(self):
        return {"kind": "logged"}

    def answer(self, point):
        k = point["k"]
        with self.log.open("a") as log:
            log.write(f"{k} {os.getpid()}\n")
        time.sleep(self.seconds)
        fault = dict(self.faults).get(k)
        if fault == "raise":
            raise ArithmeticError("no luck")
        if fault == "crash" or (fault == "crash once" and self.visits().count(k) == 1):
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "hang":
            time.sleep(600)
        if fault == "print":
            print("noise", flush=True)
        return Finding(Outcome.FAILS if fault == "fail" else Outcome.HOLDS)

    def _column(self, index):
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        return [int(line.split()[index]) for line in lines]

    def visits(self):
        return sorted(self._column(0))

    def processes(self):
        return set(self._column(1))
