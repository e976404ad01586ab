"""`potential`: an amortized analysis, checked at every step."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from math import lcm
from typing import Any

from certify.core.claims import Claim, Comparison, Source, at_most
from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.core.problem import Problem
from certify.core.run import Run
from certify.problems.amortized import Amortized, Phi, Runs
from certify.problems.finite.amortized import FiniteSteps
from certify.problems.finite.declare import FiniteProblem
from certify.problems.finite.space import exact
from certify.problems.paging.amortized import PagingSteps
from certify.problems.paging.instance import PagingInstance
from certify.proofs.expectation import MAX_BRANCHES, branches
from certify.proofs.terms import Term, problem_of

MAX_STEPS = 4096  # in all the runs behind an expectation, unless they are few
FEW_BRANCHES = 16


def potential(
    id: str,
    *,
    problem: Problem | str = "paging",
    ratio: str | Exact,
    expected: bool = False,
    algorithms: Sequence[str] = (),
    source: Source | None = None,
) -> Callable[[Callable[..., Exact]], Claim]:
    """Declare that a function is a potential: never negative, and at each step

        the algorithm's cost + its change <= `ratio` * the offline cost.

    Where the problem maximises, `ratio` * the offline gain + its change <= the algorithm's gain.
    If `expected`, the inequality is about the means over all the algorithm's random choices.

    It is called as `phi(rules, online, offline)` with the two configurations. If it takes a
    fourth argument, that is what the algorithm's `trace()` returned.

    In paging it may compare pages with each other, and look them up in a set or in `rules.weights`.
    One pair stands for all its renamings, each weight has k + 1 pages, and a function with the
    fourth argument is checked from the second request on.

    An `expected` potential is proved if it holds from each state over one step's choices, or else
    for every distribution of states that requests lead to. Only a failure for such a distribution
    refutes it. One input is checked only if its choices can go at most 256 ways, or 4,096 over its
    length if that is fewer; 16 ways are always allowed.
    """
    about, factor = problem_of(problem), Term(ratio, "ratio")
    if not isinstance(expected, bool):
        raise CertifyError(f"{id}: expected must be True or False, not {expected!r}")

    def declare(function: Callable[..., Exact]) -> Claim:
        check = PotentialCheck(id, about, function, factor, expected)
        step = f"ALG + the change in Phi <= {factor} * OFF"
        if about.goal == "max":
            step = f"{factor} * OFF + the change in Phi <= ALG"
        statement = f"Phi >= 0, and {step} at each step{', in expectation' * expected}."
        return Claim(
            id=id,
            statement=" ".join([statement, *(function.__doc__ or "").split()]),
            algorithms=tuple(algorithms),
            source=source or Source(about.name, "Potential"),
            problem=about,
            check=check,
            series=check.series,
            preconditions="the choices can be enumerated" * expected,
        )

    return declare


def takes_state(function: Callable[..., Any], what: str) -> bool:
    """Whether a potential, or a term of one, has the fourth parameter."""
    count = len(inspect.signature(function).parameters)
    if count not in (3, 4):
        raise CertifyError(f"{what} takes (rules, online, offline[, state])")
    return count == 4


class PotentialCheck:
    """Checks one run. `search.potentials` reads its parts, to try them on every reachable pair."""

    def __init__(
        self, id: str, about: Problem, function: Callable[..., Exact], ratio: Term, expected: bool
    ) -> None:
        self.id, self.function, self.ratio, self.expected = id, function, ratio, expected
        self.stateful = takes_state(function, f"{id}: a potential")
        self._steps = _steps_for(about, self.phi, self.stateful)

    def phi(self, *arguments: Any) -> Exact:
        return exact(self.function(*arguments[: 3 + self.stateful]), f"{self.id}: the potential")

    def __call__(self, run: Run) -> Iterator[Comparison]:
        c = self.ratio.exact_at(run)
        runs = _every_run(run) if self.expected else [(1, run)]
        for step, each in self._steps.tightest(run, runs, c) if runs else ():
            yield at_most(0, each.least, step=step, note=f"Phi >= 0 {each.least_where}")
            yield self._inequality(each, c, step, gains=run.problem.goal == "max")

    def series(self, run: Run) -> dict[str, Sequence[Exact]]:
        return {f"Phi ({self.id})": self._steps.against_optimum(run)}

    def _inequality(self, each: Amortized, c: Exact, step: int, *, gains: bool) -> Comparison:
        note = (
            f"on request {each.request}, ALG moves {each.online} for {each.paid}, "
            f"OFF moves {each.offline} for {each.offline_paid}, "
            f"and Phi goes {each.before} -> {each.after}{', in expectation' * self.expected}"
        )
        less, more = (each.paid, c * each.offline_paid)[:: -1 if gains else 1]
        lhs = less + each.after - each.before
        return at_most(lhs, more, step=step, note=note, stands_for=each.stands_for)


def _every_run(run: Run) -> Runs:
    """Empty if there are too many."""
    limit = min(max(MAX_STEPS // len(run.instance.requests), FEW_BRANCHES), MAX_BRANCHES)
    found = branches(run, limit) or []
    total = lcm(*(p.denominator for p, _ in found))
    return [(int(p * total), each) for p, each in found]


def _steps_for(problem: Problem, phi: Phi, stateful: bool) -> FiniteSteps | PagingSteps:
    if isinstance(problem, FiniteProblem):
        return FiniteSteps(problem.family, phi, stateful)
    if problem.instance_type is PagingInstance:
        return PagingSteps(phi, stateful)
    raise CertifyError(f"a potential needs paging or a finite_problem, not {problem.name}")
