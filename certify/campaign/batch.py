"""Runs one batch, inside a sandbox.

Hypothesis steers toward small slack, and some inputs are mutations of the tightest known, of which
a claim keeps one for each k.
"""

import contextlib
import random
from dataclasses import dataclass, field, replace
from typing import Any

from certify.campaign.messages import (
    Batch,
    Case,
    Report,
    niche,
    of_claims,
    slack_of,
    tally_of,
)
from certify.campaign.mutation import count_requests, mutate
from certify.campaign.selection import Target, targets_by_name
from certify.core.checker import Outcome, check_run
from certify.core.claims import Claim
from certify.core.errors import CertifyError
from certify.core.record import Records
from certify.core.run import Run
from certify.running.supervision import watch
from certify.running.supervision.sandbox import deadline_in
from certify.search.generated import Search

MUTATED_SHARE = 3  # one example in this many is a neighbour of a tightest input
GROWTH = 2  # a neighbour is at most this many times as long as the generated inputs
CHECKING = 120  # seconds for making one input and checking the claims on it, solvers included


def find_target(batch: Batch) -> Target:
    target = targets_by_name(batch.selection).get(batch.target)
    if target is None or not {claim.id for claim in target.claims}.issuperset(batch.claims):
        raise CertifyError("a worker has other claims installed than this machine")
    return target


def run_batch(batch: Batch) -> Report:
    deadline = deadline_in(batch.seconds)
    return watch.watched(lambda: _run(batch, deadline), batch.limit, deadline)


def _run(batch: Batch, deadline: float | None) -> Report:
    target, watching = find_target(batch), watch.current
    assert watching is not None
    watching.board.checking = max(CHECKING, 2 * batch.limit)
    if target.job.algorithm:
        watching.learn(target.job.algorithm)
    random.seed(batch.seed)  # for algorithms that do not use `Chance`
    search = _Search(
        target.job.problem,
        target.job.algorithm,
        [claim for claim in target.claims if claim.id in batch.claims],
        target.inputs,
        replace(batch.selection.options, deadline=deadline),
        Records(),
        tightest=dict(batch.tightest),
        known_infeasible=batch.known_infeasible,
    )
    watching.draft = search.report
    if batch.replay is not None:
        for case in batch.replay:
            search.replay(case)
        search.run_fixed()
    mutated = batch.examples // MUTATED_SHARE
    search.run_generated(batch.examples - mutated, batch.seed)
    search.run_generated(mutated - search.climb(mutated, batch.seed), batch.seed + 1)
    report = replace(search.report(batch.certify_all), replayed=batch.replay is not None)
    if watching.first_fault and not report.doubt:
        report.doubt = watch.unrepeated(watching.first_fault)
    return report


@dataclass(kw_only=True)
class _Search(Search):
    """A search that remembers each claim's tightest input, and looks near it."""

    tightest: dict[str, Case]
    known_infeasible: bool
    lengths: list[int] = field(default_factory=list)

    def attempt(self, instance: Any, seed: int) -> tuple[dict[Claim, Outcome], list[Claim]]:
        run = self.play(instance, seed)
        self.lengths.append(count_requests(self.problem.dump(instance)))
        outcomes = check_run(self.open_claims(), run)
        return outcomes, self._keep(run, outcomes)

    def replay(self, case: Case) -> None:
        if self.hung:
            return
        instance = self.problem.load(case.instance, self.options, "a saved input")
        run = self.play(instance, case.seed)
        self._settle(run, check_run(self.open_claims(), run))

    def climb(self, examples: int, seed: int) -> int:
        """Mutate the tightest inputs. Returns how many examples that took."""
        choices, longest = random.Random(seed), max(self.lengths, default=0)
        if self.problem.validate is None or not longest:
            return 0
        for done in range(examples):
            parents = list(of_claims(self.tightest, {c.id for c in self.open_claims()}).values())
            parents = [case for case in parents if count_requests(case.instance)]
            if not parents or self.out_of_time():
                return done
            (parent,) = choices.choices(parents, [1 / (0.1 + case.slack) for case in parents])
            child = mutate(parent.instance, self.options.limit or GROWTH * longest, choices)
            # A neighbour may be invalid, or too large to decide. Then it shows nothing.
            with contextlib.suppress(CertifyError):
                run = self.play(self.problem.load(child, self.options, "a mutant"), parent.seed)
                outcomes = check_run(self.open_claims(), run).items()
                self._settle(run, {c: o for c, o in outcomes if o.verdict != "inconclusive"})
        return examples

    def report(self, certify_all: bool = False) -> Report:
        records = [record for record in self.records.values() if record.run]
        tallies = {r.claim.id: tally_of(r, certify_all) for r in records}
        doubt = "the search stopped at an input that the algorithm cannot finish"
        return Report(tallies, self.tightest, doubt=doubt if self.hung else None)

    def _settle(self, run: Run, outcomes: dict[Claim, Outcome]) -> None:
        for claim in self._keep(run, outcomes):
            self.minimiser(claim).shrink()

    def _keep(self, run: Run, outcomes: dict[Claim, Outcome]) -> list[Claim]:
        """Returns the claims that this run is the first to refute."""
        new = [c for c, o in outcomes.items() if o.violation and not self.records[c].refuted]
        if self.known_infeasible:  # one witness of that is enough
            new = [claim for claim in new if claim is not self.problem.feasibility]
        for claim, outcome in outcomes.items():
            self.records[claim].add(run, outcome)
            if outcome.verdict == "passed" and claim is not self.problem.feasibility:
                slack, key = slack_of(outcome), niche(claim.id, run)
                best = self.tightest.get(key)
                if best is None or slack <= best.slack:
                    self.tightest[key] = Case.of(run, slack)
        if new and watch.current:
            watch.current.send_draft()  # in case the shrinking is never finished
        return new
