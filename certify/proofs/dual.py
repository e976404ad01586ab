"""`dual`: a primal-dual analysis of a finite problem, by a covering or a packing LP."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any, NamedTuple

from certify.core.bound import Bound
from certify.core.claims import Claim, Comparison, Finding, Source
from certify.core.errors import CertifyError, Undecidable
from certify.core.exact import Exact, simplest
from certify.core.problem import Problem
from certify.core.run import Run
from certify.problems.finite.declare import FiniteProblem
from certify.proofs.expectation import branches
from certify.proofs.online_lps import Analysis, Covering, Packing
from certify.proofs.terms import Term

GRID = 10**12  # an irrational term lies between two multiples of 1 / GRID


class _Ends(NamedTuple):
    """Those of a term's enclosure at which the claim is hardest, and easiest, to meet."""

    hard: Exact
    easy: Exact


def dual(
    id: str,
    *,
    problem: Problem,
    ratio: str | Exact,
    overload: str | Exact = 1,
    expected: bool = False,
    algorithms: Sequence[str] = (),
    source: Source | None = None,
) -> Callable[[Callable[[Any], Any]], Claim]:
    """Declare an LP on a class that is built from the problem's rules.

    To minimise, it is a covering LP in which each request adds a row, and the class has

        price(variable)          the variable's cost in the objective
        constraint(request)      its row, as ({variable: coefficient}, demand)
        primal(configuration)    {variable: value}

    The algorithm's `trace()` returns the dual variable of the latest row. The claim is that both
    solutions stay feasible, and that the primal is at most `ratio` times the dual.

    To maximise, it is a packing LP in which each request adds variables, and the class has

        capacity(row)            the row's right-hand side
        columns(request, step)   each new variable, as ({row: coefficient}, gain)

    `trace()` returns the whole dual solution, as pairs of a row and a value. The claim is that it
    stays feasible, and that the algorithm gains at least `ratio` times its value.

    The dual need only be feasible within a factor `overload`. If `expected`, all of this is about
    the expectations over the algorithm's random choices.

    The dual, scaled to be feasible, must also bound the optimum. `ratio` and `overload` may be
    irrational, as in `overload="log2(3*d + 1)"`. For a fractional algorithm, give the rules
    `fractional = True`, as `finite_problem` explains.
    """
    if not isinstance(problem, FiniteProblem):
        raise CertifyError(f"{id}: `dual` needs a finite_problem")
    family, packing = problem.family, problem.goal == "max"
    factor, excess = Bound(str(ratio), "ratio"), Bound(str(overload), "overload")
    kind, other = (Packing, Covering) if packing else (Covering, Packing)

    def declare(build: Callable[[Any], Any]) -> Claim:
        if hasattr(build, other.ADDS) and not hasattr(build, kind.ADDS):
            raise CertifyError(
                f"{id}: the goal of {problem.name} is {problem.goal}, so it takes a "
                f"{kind.__name__.lower()} LP, with the methods {', '.join(kind.METHODS)}"
            )

        def analyse(run: Run) -> tuple[Analysis, _Ends, _Ends] | None:
            if (runs := branches(run) if expected else [(Fraction(1), run)]) is None:
                return None
            c, alpha = _ends(factor, run), _ends(excess, run)
            return kind(build, family, run, runs), _Ends(*c[:: -1 if packing else 1]), alpha

        def check(run: Run) -> Iterator[Finding]:
            if (found := analyse(run)) is None:
                return
            analysis, c, alpha = found
            rational = c.hard == c.easy and alpha.hard == alpha.easy
            if rational or not any(map(_fails, analysis.check(c.hard, alpha.hard))):
                yield from analysis.check(c.hard, alpha.hard)
            elif any(map(_fails, analysis.check(c.easy, alpha.easy))):
                yield from analysis.check(c.easy, alpha.easy)
            else:
                raise Undecidable("it comes too close to an irrational ratio or overload to tell")

        def series(run: Run) -> Mapping[str, Sequence[Exact]]:
            if (found := analyse(run)) is None:
                return {}
            analysis, c, alpha = found
            list(analysis.check(c.hard, alpha.hard))
            return analysis.series()

        within = "" if excess.text == "1" else f", the dual within a factor {Term(overload, '')},"
        bounded = f"ALG {'>=' if packing else '<= primal <='} {Term(ratio, '')} * dual"
        statement = (
            f"Both solutions are feasible{within} and {bounded}{' in expectation' * expected}."
        )
        return Claim(
            id=id,
            statement=" ".join([statement, *(build.__doc__ or "").split()]),
            algorithms=tuple(algorithms),
            source=source or Source(problem.name, "Dual"),
            problem=problem,
            check=check,
            series=series,
            preconditions="the random choices can be enumerated" * expected,
        )

    return declare


def _ends(term: Bound, run: Run) -> _Ends:
    low, high = term.at(run.problem.parameters(run.instance) if run.problem.parameters else {})
    if low != high:
        low, high = Fraction(floor(low * GRID), GRID), Fraction(ceil(high * GRID), GRID)
    return _Ends(simplest(low), simplest(high))


def _fails(finding: Finding) -> bool:
    return isinstance(finding, Comparison) and finding.lhs > finding.rhs
