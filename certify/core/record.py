"""What all the runs so far show about each claim."""

import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from certify.core import codec
from certify.core.checker import Approach, Outcome, check_run
from certify.core.claims import Claim, Proof, Verdict
from certify.core.exact import Number, approximately, to_text
from certify.core.problem import Bounds
from certify.core.results import ClaimResult, Failure
from certify.core.run import Run

LOOSE_FACTOR = 100


@dataclass
class Record:
    """One claim over many runs. `run` is its witness, or else its tightest run."""

    claim: Claim
    runs: int = 0
    checked: int = 0
    counts: Counter[str] = field(default_factory=Counter)
    constant: tuple[Number, Number] | None = None
    doubt: str | None = None
    excuse: str | None = None  # why it was not tried
    proof: Proof | None = None
    narrower: str | None = None  # the scope of a proof that covers less than was asked
    run: Run | None = None
    outcome: Outcome = field(default_factory=Outcome)
    approach: Approach = field(default_factory=Approach)
    unproved: str | None = None  # why an optional proof was not found
    stored: dict[str, Sequence[object]] = field(default_factory=dict)  # by algorithm, from `Proof`

    @property
    def refuted(self) -> bool:
        return self.outcome.violation is not None

    def add(self, run: Run, outcome: Outcome) -> None:
        self._take(1, outcome, run, outcome)

    def merge(self, later: "Record") -> None:
        """The same as adding each of its runs, in their order."""
        if later.run is not None:
            self._take(later.runs, later, later.run, later.outcome)

    def _take(self, runs: int, total: "Outcome | Record", run: Run, outcome: Outcome) -> None:
        self.runs += runs
        self.checked += total.checked
        self.counts.update(total.counts)
        self.doubt = self.doubt or total.doubt
        self.approach = max(self.approach, total.approach)
        if total.constant and (not self.constant or total.constant[0] > self.constant[0]):
            self.constant = total.constant
        rank, best = ((not o.violation, o.margin, -o.checked) for o in (outcome, self.outcome))
        if not self.refuted and (self.run is None or rank < best):
            self.run, self.outcome = run, outcome

    @property
    def verdict(self) -> Verdict:
        if self.refuted:
            return "refuted"
        if self.doubt:
            return "inconclusive"
        if not self.checked:
            return "vacuous"
        return "proved" if self.proof and not (self.narrower or self.unproved) else "passed"

    def result(self, scope: str, flags: Iterable[str] = ()) -> ClaimResult:
        """`scope` describes the runs; `flags` are those that a replay needs."""
        claim, verdict, tightest = self.claim, self.verdict, self.outcome.tightest
        result = ClaimResult(
            id=claim.id,
            verdict=verdict,
            evidence=claim.evidence,
            source=claim.source,
            as_printed=claim.as_printed,
            checked=self.checked,
            scope=scope,
            statement=claim.statement,
            finding=claim.finding,
            found_in=claim.found_in,
            rule=claim.rule or None,
            reconstruction=claim.reconstruction or None,
            tolerance=claim.tolerance if claim.evidence == "float" else None,
            confidence=claim.confidence,
            counts=dict(sorted(self.counts.items())) or None,
        )
        if verdict == "proved" and self.proof:
            result.evidence, result.scope = self.proof.evidence, self.proof.scope
            result.tolerance = None
            result.checked += self.proof.cases
        elif verdict == "passed" and self.unproved:
            result.reason = f"not proved: {self.unproved}"
        elif verdict == "passed" and self.narrower:
            result.scope += f"; proved only for {self.narrower}"
        elif verdict == "inconclusive":
            result.reason = self.doubt
        elif verdict == "vacuous":
            needs = "no run gave it anything to check"
            if claim.preconditions:
                needs = f"the preconditions never held: {claim.preconditions}"
            result.reason = self.excuse or claim.vacuous_because or needs
        elif verdict == "refuted":
            result.failure = self._failure(flags)
        if tightest and tightest.relation == "<=":
            result.tightest_step = tightest.step
            result.slack = to_text(_difference(tightest.rhs, tightest.lhs))
        if any(self.approach) and verdict != "inconclusive":
            result.loose = not self.refuted and self.approach.share < 1 / LOOSE_FACTOR
        if self.runs == 1 and self.outcome.figures:
            result.figures = {name: to_text(v) for name, v in self.outcome.figures.items()}
        if self.constant:
            result.observed_constant, result.claimed_constant = map(to_text, self.constant)
        return result

    def _failure(self, flags: Iterable[str]) -> Failure:
        run, violation = self.run, self.outcome.violation
        assert run is not None and violation is not None
        instance = run.problem.dump(run.instance)
        words = ["certify", "check", *(["--algo", run.algorithm] if run.algorithm else [])]
        words += ["--claim", self.claim.spec or self.claim.id, "--seed", str(run.seed)]
        for flag, value in zip_longest(*[iter(flags)] * 2):
            if flag != "--k" or "k" not in instance:  # a shrunk instance may have a smaller k
                words += [flag, value] if value else [flag]
        words += ["--instance", codec.encode(instance).decode()]
        return Failure(
            algorithm=run.algorithm,
            instance=instance,
            step=violation.step,
            lhs=to_text(violation.lhs),
            relation=violation.relation,
            rhs=to_text(violation.rhs),
            note=violation.note,
            replay=shlex.join(words),
            fault=violation.fault,
        )


class Records(dict[Claim, Record]):
    """A record for each claim, in the order first met."""

    def __missing__(self, claim: Claim) -> Record:
        self[claim] = Record(claim)
        return self[claim]

    def check(self, claims: Iterable[Claim], run: Run) -> dict[Claim, Outcome]:
        """Check the run and keep what it shows."""
        outcomes = check_run(claims, run)
        for claim, outcome in outcomes.items():
            self[claim].add(run, outcome)
        return outcomes


def _difference(a: Number, b: Number) -> Number:
    try:
        return a - b
    except TypeError:
        return approximately(a) - approximately(b)


def optimum_fields(bounds: Bounds) -> dict[str, Any]:
    """`opt` if the optimum is known exactly, and otherwise its two bounds."""
    if bounds.lower == bounds.upper:
        return {"opt": to_text(bounds.lower)}
    return {"opt_lower": to_text(bounds.lower), "opt_upper": to_text(bounds.upper)}
