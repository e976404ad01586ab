"""Replaces a claim's witness with smaller ones, each replayed through the real algorithm."""

import re
import time
from dataclasses import dataclass, field
from typing import Any

from msgspec import Struct, structs

from certify.core import codec
from certify.core.checker import check_run
from certify.core.errors import CertifyError
from certify.core.problem import Algorithm, Options
from certify.core.record import Record
from certify.core.run import Run, play
from certify.core.shrinking import shrink
from certify.running import progress
from certify.running.supervision.faults import HANG, is_death, is_greed
from certify.running.supervision.watch import GRACE, keep_what_is_found, watched
from certify.search.faithful import keeps_flags, kind_of

# Shrinking stops after this many attempts, or once their instances total this many bytes of JSON.
# It counts work, not time, so that a seed gives the same witness on any machine.
MAX_ATTEMPTS = 1500
MAX_BYTES = 3_000_000
MAX_HANGS, MAX_CRASHES = 15, 100
HASTY = 0.1  # seconds, for guessing whether a request hangs. No witness rests on this alone.


@dataclass
class Minimiser:
    record: Record
    algorithm: Algorithm | None
    deadline: float | None = None
    attempts: int = 0
    spent: int = 0
    confirm: bool = True
    options: Options = field(default_factory=Options)
    _harmless: set[bytes] = field(default_factory=set)  # different steps often give one instance

    def offer(self, instance: Any, *, only_if_shorter: bool = False) -> bool:
        """Whether the claim fails on this instance as it did before, within the flags. If that is
        confirmed, it is the witness."""
        record, old = self.record, self.record.run
        assert old is not None and record.outcome.violation is not None
        progress.show(f"shrinking a witness against {record.claim.id}")
        size = len(text := codec.encode(instance))
        self.attempts, self.spent = self.attempts + 1, self.spent + size
        if text in self._harmless:
            return False
        try:
            old.problem.validated(instance, "a simpler instance")
            if not keeps_flags(old.problem, self.options, old.instance, instance):
                return False
            run = play(old.problem, self.algorithm, instance, old.seed)
            if run.error and (is_death(run.error) or is_greed(run.error)):
                most = MAX_HANGS if run.error.startswith(HANG) else MAX_CRASHES
                self.attempts += MAX_ATTEMPTS // (most if is_death(old.error) else 1)
            outcome = check_run([record.claim], run, confirm=self.confirm).get(record.claim)
        except CertifyError:
            return False
        if outcome is None or outcome.violation is None:
            if not run.error:
                self._harmless.add(text)
            return False
        if kind_of(outcome.violation) != kind_of(record.outcome.violation):
            return False
        if self.confirm and (not only_if_shorter or size <= len(codec.encode(old.instance))):
            record.run, record.outcome = run, outcome
        return True

    def shrink(self) -> None:
        keep_what_is_found()
        self._shrink()
        keep_what_is_found()

    def _shrink(self) -> None:
        run = self.record.run
        if run is None or not run.problem.smaller or is_greed(run.error):
            return
        # Waiting for a hang is slow, and so is high precision. Of such candidates only the last
        # is confirmed.
        hangs = (run.error or "").startswith(HANG)
        self.confirm = not hangs and self.record.claim.evidence != "float"
        smallest = watched(lambda: self._smallest(run), HASTY if hangs else None)
        if not self.confirm:
            self.confirm = True
            if not hangs or smallest is not run.instance:
                self.offer(smallest)

    def _smallest(self, run: Run) -> Any:
        assert run.problem.smaller is not None
        start = _up_to_the_death(run)
        if start is None or not self.offer(start):
            start = run.instance
        return shrink(start, run.problem.smaller, self.offer, self._may_go_on)

    def _may_go_on(self) -> bool:
        in_time = self.deadline is None or time.monotonic() < self.deadline + GRACE
        return in_time and self.attempts < MAX_ATTEMPTS and self.spent < MAX_BYTES


def _up_to_the_death(run: Run) -> Any:
    """The instance without the requests that the algorithm never got to, if there are any."""
    at = is_death(run.error) and re.search(r"\(at request (\d+)\)", run.error or "")
    requests = getattr(run.instance, "requests", ())
    if at and isinstance(run.instance, Struct) and int(at[1]) < len(requests):
        return structs.replace(run.instance, requests=requests[: int(at[1])])
    return None
