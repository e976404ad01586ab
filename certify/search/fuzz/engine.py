"""Looks for a witness among generated instances, and among periodic sequences made from them."""

from contextlib import suppress
from itertools import islice
from typing import Any

import hypothesis

from certify.core.bound import Undefined
from certify.core.exact import approximately
from certify.problems.paging.adversaries import short_rounds, textbook
from certify.problems.periodic import Periodic
from certify.running import progress
from certify.running.audit.causes import ByChance, Unsuitable
from certify.search.faithful import fitted
from certify.search.findings import Finding, Question, Refutation
from certify.search.finite import (
    MAX_LENGTH,
    excess_on,
    finite_refutation,
    lengthened,
    likely_cost,
    sample_fails,
)
from certify.search.fuzz.adversaries import periodic
from certify.search.fuzz.growth import LONG_TEST, growing_family, trend
from certify.search.generated import generate
from certify.search.replay import legal_run

MAX_FIXED = 200
MAX_DOUBTS = 3  # sequences whose growth cannot be proved, before the search gives up


class _Done(BaseException):
    """Leaves Hypothesis at once."""


class _Fuzzer:
    def __init__(self, question: Question) -> None:
        self.question, self.problem = question, question.algorithm.problem
        self.tried = self.doubts = self.unlucky = 0
        self.observed: float | None = None
        self.refutation: Refutation | None = None
        self.fallback: Refutation | None = None  # where the bound is below 1
        self.doubt: Unsuitable | None = None
        self.fault: Exception | None = None
        self.undefined: Undefined | None = None

    def attempt(self, candidate: Any) -> float:
        """Returns how near the candidate comes to the bound."""
        question = self.question
        if question.budget.expired:
            raise _Done
        repeats = isinstance(candidate, Periodic)
        if repeats and not candidate.cycle:
            return 0
        if question.length and not repeats:
            candidate = fitted(self.problem, question.options, candidate)
        if candidate is None:
            return 0
        instance = candidate.laps(1) if repeats else candidate
        try:
            question.conjecture.on(self.problem, instance)
        except Undefined as error:
            self.undefined = error
        if not question.admits(instance) or (self.fallback and question.is_trivial(instance)):
            return 0
        self.tried += 1
        progress.show(f"{question.budget.title}: {self.tried:,} adversaries tried")
        share = 0.0
        try:
            share = self._periodic(candidate) if repeats else self._finite(candidate)
        except Unsuitable as error:
            self.doubt, self.doubts = self.doubt or error, self.doubts + 1
        if self.refutation and not question.options.k and question.is_trivial(instance):
            self.fallback, self.refutation, share = self.refutation, None, 0
        if self.refutation or self.doubts >= MAX_DOUBTS:
            raise _Done
        self.observed = max(share, self.observed or 0)
        return share

    def _finite(self, instance: Any) -> float:
        question, conjecture = self.question, self.question.conjecture
        # With one seed for all, a choice made at the start would be the same on every instance.
        randomized = question.algorithm.randomized
        seed = question.options.seed + self.tried * randomized
        run = legal_run(question.algorithm, instance, seed)
        cost = likely_cost(question, run)
        allowed = conjecture.terms(run).allowance(conjecture.opt(run), conjecture.goal)
        sign = -1 if conjecture.goal == "max" else 1
        limit = approximately(allowed.high if sign > 0 else allowed.low)
        if sign * cost > sign * limit - 1e-12 * abs(limit):
            excess = excess_on(question, instance)[0] if randomized else 1
            if excess is None:
                self.unlucky += 1
                if not self.doubt and sample_fails(question, instance, limit):
                    self.doubt = ByChance(
                        "a sample of its runs on one sequence breaks the bound, but there are too "
                        "many random choices to compute the expectation; try a smaller --limit"
                    )
                return 0
            if excess <= 0:  # the bound is on the expectation, which one run may exceed
                cost = limit + sign * approximately(excess)
            else:
                self.refutation = finite_refutation(question, instance)
        if sign < 0:
            return max(limit, 0) / cost if cost else 0
        return cost / limit if limit > 0 else 0

    def _periodic(self, candidate: Periodic) -> float:
        question, length = self.question, self.question.length
        if length and length <= LONG_TEST:
            return self._finite(candidate.cut(length))
        seen = trend(question, candidate)
        if not seen.rising:
            return seen.share
        if length:  # the endless sequence is outside the question
            return self._finite(candidate.cut(min(length, MAX_LENGTH))) if seen.steep else 0
        if seen.steep and question.conjecture.additive and not question.algorithm.randomized:
            self.refutation = lengthened(question, candidate.laps, len(candidate.cycle))
        doubt = Unsuitable("budget", "the optimum of a lap is not known closely enough")
        try:
            self.refutation = self.refutation or growing_family(
                question, candidate, steep=seen.steep
            )
        except Unsuitable as error:
            doubt = error
        # Heavy weights make long transients, which look like growth at first.
        if seen.steep and not self.refutation and trend(question, candidate, LONG_TEST).steep:
            advice = "" if question.conjecture.additive else ". Try a stated --additive"
            doubt.detail = (
                f"the excess on the cycle {candidate.cycle[:40]} kept growing, but that could "
                f"not be proved to go on, as {doubt.detail}{advice}"
            )
            raise doubt
        return 0

    def run(self) -> None:
        question, inputs = self.question, self.problem.inputs
        algorithm, options = question.algorithm, question.options
        strategies, examples = [], question.examples or inputs.examples
        fixed = list(islice(inputs.fixed(options, algorithm), MAX_FIXED)) if inputs.fixed else []
        for each in textbook(algorithm, options) if self.problem.restart else ():
            self.attempt(each)
        if question.conjecture.additive:
            for instance in fixed:
                self.attempt(instance)
            strategies += [inputs.strategy(options, algorithm)] if inputs.strategy else []
        if self.problem.restart:
            for instance in fixed[:: len(fixed) // 20 + 1]:
                self.attempt(Periodic(instance, [], list(instance.requests)))
            for each in islice(short_rounds(algorithm, options), examples // 2):
                self.attempt(each)
            strategies += [periodic(algorithm, options)] if inputs.strategy else []

        def steer(candidate: Any) -> None:
            try:
                hypothesis.target(self.attempt(candidate))
            except Exception as error:  # not for Hypothesis to shrink
                self.fault = error
                raise _Done from None

        seed = options.seed
        while strategies:
            for strategy in strategies:
                generate(steer, strategy, examples, seed)
            if question.budget.deadline is None or question.examples:
                return
            seed += 7_000_003


def search_by_fuzzing(question: Question) -> Finding:
    """A time budget is spent in full, unless a number of examples is given too."""
    problem = question.algorithm.problem
    if not (problem.restart or question.conjecture.additive):
        reason = (
            f"the requests of {problem.name} cannot be repeated; state a constant with --additive"
        )
        return Finding("inconclusive", "", reason)
    fuzzer = _Fuzzer(question)
    with suppress(_Done):
        fuzzer.run()
    if fuzzer.fault:
        raise fuzzer.fault
    if fuzzer.undefined and not fuzzer.tried:
        raise fuzzer.undefined
    size = f" with k = {question.options.k}" if question.options.k else ""
    finding = Finding(
        "passed", f"{fuzzer.tried:,} adversaries{size}", observed=fuzzer.observed or None
    )
    if refutation := fuzzer.refutation or fuzzer.fallback:
        return Finding("refuted", "one witness", refutation=refutation)
    if fuzzer.doubt:
        finding.verdict, finding.cause = "inconclusive", fuzzer.doubt.cause
        finding.reason = str(fuzzer.doubt)
    elif not fuzzer.tried:
        finding.verdict, finding.reason = (
            "inconclusive",
            "no instance could be tried",
        )
    elif fuzzer.unlucky:
        finding.reason = (
            f"on {fuzzer.unlucky:,} of them one run broke the bound, but the random choices were "
            "too many to compute the expectation; try a smaller --limit"
        )
    return finding
