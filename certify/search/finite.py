"""Finite witnesses against a stated additive constant: lengthening, confirming, shrinking."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import sqrt
from statistics import fmean, stdev
from typing import Any

from certify.core import codec
from certify.core.errors import CertifyError, TraceError, Undecidable
from certify.core.exact import approximately
from certify.core.results import Witness
from certify.core.run import Run
from certify.core.shrinking import shrink
from certify.problems.periodic import with_requests
from certify.proofs.conjectured_bound import cost_of
from certify.proofs.expectation import branches
from certify.running import progress
from certify.running.audit.causes import ByChance, Unsuitable
from certify.running.audit.draws import require_repeatable
from certify.search.findings import Question, Refutation
from certify.search.replay import Infeasible, legal_run

MAX_LENGTH = 100_000  # requests
TRANSIENT = 500  # requests, after which the excess is taken to keep its pace
SHRINK_ATTEMPTS = 300
SHRINK_BYTES = 400_000  # of the instances tried, as JSON
FEW_BRANCHES = 16  # an expectation over so many is worked out on every instance
SEEDS = 200  # tried, to show a fault that some random choices lead to
SAMPLES, SIGMAS = 24, 3  # runs, and the standard errors by which their mean must break the bound


@contextmanager
def _other_choices(question: Question, instance: Any) -> Iterator[None]:
    """Around work that runs the algorithm with all its random choices."""
    try:
        yield
    except Undecidable as error:
        if isinstance(error.__cause__, Unsuitable):
            raise error.__cause__ from None
        raise
    except (TraceError, RuntimeError) as error:
        for seed in range(SEEDS):
            legal_run(question.algorithm, instance, seed)
        raise ByChance(f"{error}, though no seed below {SEEDS} shows it") from None


def excess_on(question: Question, instance: Any) -> tuple[Fraction | None, Run]:
    """How far the cost is past the bound. It is None for an expectation that cannot be computed."""
    run = legal_run(question.algorithm, instance, question.options.seed)
    with _other_choices(question, instance):
        cost = cost_of(run, expected=question.algorithm.randomized)
    return None if cost is None else question.conjecture.excess(run, cost), run


def likely_cost(question: Question, run: Run) -> float:
    """The expected cost if the random choices are few, as one run may then be far from it."""
    with _other_choices(question, run.instance):
        found = branches(run, FEW_BRANCHES) if question.algorithm.randomized else None
    return sum(float(p) * approximately(each.cost) for p, each in found or [(Fraction(1), run)])


def sample_fails(question: Question, instance: Any, allowed: float) -> bool:
    """Whether the mean of some runs is clearly past the bound. That proves nothing."""
    seeds = range(question.options.seed + 1, question.options.seed + 1 + SAMPLES)
    costs = [approximately(legal_run(question.algorithm, instance, seed).cost) for seed in seeds]
    beyond = allowed - fmean(costs) if question.conjecture.goal == "max" else fmean(costs) - allowed
    return beyond > SIGMAS * stdev(costs) / sqrt(SAMPLES) + 1e-9 * abs(allowed)


def _failing_run(question: Question, instance: Any) -> Run | None:
    if not question.admits(instance):
        return None
    excess, run = excess_on(question, instance)
    return run if excess is not None and excess > 0 else None


def _least(fails: Callable[[int], object], low: int, high: int) -> int:
    """A number above `low` that fails, as `high` does, where the one before it does not."""
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if fails(middle) else (middle, high)
    return high


def lengthened(question: Question, with_laps: Callable[[int], Any], lap: int) -> Refutation | None:
    """A witness from an instance with enough laps of `lap` requests, if not too many are needed."""
    laps, before = 1, None
    while (excess := excess_on(question, with_laps(laps))[0]) is not None and excess <= 0:
        # Give up unless the excess, at its present pace, turns positive in time.
        pace = 0 if before is None else (excess - before) * 2 / (laps * lap)
        stalled = laps * lap > TRANSIENT and before is not None and excess + pace * MAX_LENGTH <= 0
        laps, before = 2 * laps, excess
        if stalled or laps * lap > MAX_LENGTH or question.budget.expired:
            return None
    enough = _least(lambda n: _failing_run(question, with_laps(n)), laps // 2, laps)
    return finite_refutation(question, with_laps(enough))


def finite_refutation(question: Question, instance: Any) -> Refutation | None:
    """If the algorithm breaks the conjecture on this instance, a small one on which it does."""
    algorithm, problem = question.algorithm, question.algorithm.problem
    if (best := _failing_run(question, instance)) is None:
        return None
    attempts, spent, trivial = 0, 0, question.is_trivial(instance)
    harmless: set[bytes] = set()  # many cuts of a periodic sequence leave the same one

    def fails(candidate: Any) -> bool:
        nonlocal best, attempts, spent
        progress.show("shrinking the witness")
        text = codec.encode(candidate)
        attempts, spent = attempts + 1, spent + len(text)
        if text in harmless:
            return False
        try:
            run = _failing_run(question, problem.validated(candidate, "a simpler instance"))
            run = None if run and question.is_trivial(candidate) > trivial else run
        except (CertifyError, Infeasible):
            return False
        if run is None:
            harmless.add(text)
        best = run or best
        return run is not None

    require_repeatable(best)
    if problem.restart:
        requests = list(instance.requests)
        _least(lambda n: fails(with_requests(instance, requests[:n])), 0, len(requests))
    if problem.smaller:
        shrink(
            best.instance,
            problem.smaller,
            fails,
            lambda: (
                attempts < SHRINK_ATTEMPTS and spent < SHRINK_BYTES and not question.budget.expired
            ),
        )
    require_repeatable(best)
    witness = Witness(list(problem.requests(best.instance)), []) if problem.requests else None
    return Refutation([best], witness, expected=algorithm.randomized)
