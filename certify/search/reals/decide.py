"""Decides a goal's queries: with Z3, and failing that by branch and bound on the goal's box.

Z3 tries several orders of the variables, each limited by a count of work. Nothing is proved unless
some point, in the box if one is used, meets the preconditions with true logarithms. A solution
refutes a claim only if the exact check then fails on it.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeAlias
from weakref import WeakKeyDictionary

import z3
from z3.z3util import get_vars

from certify.core.exact import Exact, simplest
from certify.search.reals.boxes import refuted_on, true_at
from certify.search.reals.prover import Goal, Variables
from certify.search.reals.queries import Query, cases, words_in
from certify.search.symbolic import Undecided, z3_term
from certify.solvers.z3_answer import answer_of

# The order in which Z3 eliminates variables decides whether it finishes. So it tries several,
# each with a limit on its work, which unlike a timeout is the same on any machine.
ORDERS = (0, 5, 3, 1)
WORK_LIMITS = (30_000, 300_000)
BACKSTOP_MS = 60_000  # for the rare steps that Z3 does not count as work
SCALES = (Fraction(1, 8), 2, 16, 1024)  # where else to look for a point, if Z3's own fails

Values: TypeAlias = Callable[[str], Exact]


@dataclass(frozen=True)
class Answer:
    """`unsat` over all the reals, false throughout the `box`, or `open` for the `reason` given.
    `values` are those of a solution, if Z3 found one."""

    query: Query | None
    status: Literal["unsat", "box", "open"]
    reason: str = ""
    values: Variables | None = None


_settled: WeakKeyDictionary[Goal, Sequence[Answer]] = WeakKeyDictionary()


def answers(goal: Goal, deadline: float | None = None) -> Sequence[Answer]:
    """One for each query, up to the first that stays open."""
    if goal in _settled:
        return _settled[goal]
    found: list[Answer] = []
    try:
        for query in cases(goal):
            if deadline is not None and time.monotonic() >= deadline:
                raise Undecided("the time ran out")
            found.append(decide(query, goal))
            if found[-1].status == "open":
                return found
        _require_a_point(found, goal)
    except (Undecided, ArithmeticError) as error:
        return [*found, Answer(None, "open", str(error))]
    _settled[goal] = found
    return found


def decide(query: Query, goal: Goal) -> Answer:
    """A goal with a box is expected to be too hard, so Z3 gets one short attempt only."""
    answer, values = _solve(query.assertions, 1 if goal.box else None)
    if answer == z3.unsat:
        return Answer(query, "unsat")
    if answer == z3.sat:
        return Answer(query, "open", f"Z3 found values that may break {query.note or 'it'}", values)
    if goal.box and refuted_on(query, goal.box):
        return Answer(query, "box")
    return Answer(query, "open", f"a case of {query.note or 'it'} could not be decided")


def _require_a_point(found: Sequence[Answer], goal: Goal) -> None:
    """Queries with no solution prove nothing unless some case occurs: in the box, if the proof
    holds only there. The last query is about coverage, and is no case."""
    box = goal.box if any(each.status == "box" for each in found) else {}
    inside = [
        z3.And(z3_term(low) <= z3.Real(name), z3.Real(name) <= z3_term(high))
        for name, (low, high) in box.items()
    ]
    if not any(each.query and _occurs(each.query, inside) for each in found[:-1]):
        raise Undecided(f"the preconditions were never found to hold{' in the box' * bool(box)}")


def _occurs(query: Query, inside: Sequence[Any]) -> bool:
    """Whether a point meets the query's conditions. Z3 takes a logarithm for a variable, so the
    conditions that have one are evaluated again at its point."""
    logs = query.path_logs
    _, values = _solve([*query.given, *inside])
    with_logs = [each for each in query.given if words_in(each) & logs.keys()]
    if values is None or not with_logs:
        return values is not None
    terms = [*with_logs, *logs.values()]
    names = sorted({str(each) for term in terms for each in get_vars(term)} - logs.keys())
    for scale in (None, *SCALES):
        near = [z3.Real(name) >= z3_term(scale) for name in names] if scale else []
        _, values = _solve([*query.given, *inside, *near])
        if values and true_at(z3.And(with_logs), {name: values(name) for name in names}, logs):
            return True
    return False


def _solve(assertions: Sequence[Any], most: int | None = None) -> tuple[Any, Values | None]:
    """Z3's answer within so many attempts, and the values of its solution."""
    attempts = [(order, work) for work in WORK_LIMITS for order in ORDERS]
    attempts.insert(0, attempts[0])
    formula = z3.And(*assertions)
    for number, (order, work) in enumerate(attempts[:most]):
        # The first attempt is a shortcut. The others have a context of their own, so that the
        # outcome does not depend on what was asked before.
        context = z3.Context() if number else z3.main_ctx()
        solver = z3.With(z3.Tactic("qfnra-nlsat", context), variable_ordering_strategy=order)
        solver = solver.solver()
        solver.set("rlimit", work)
        solver.set("timeout", BACKSTOP_MS)
        solver.add(formula.translate(context) if number else formula)
        if (answer := answer_of(solver)) != z3.unknown:
            return answer, _values(solver.model(), context) if answer == z3.sat else None
    return z3.unknown, None


def _values(model: Any, context: Any) -> Values:
    def value_of(name: str) -> Exact:
        value = model.eval(z3.Real(name, context), model_completion=True)
        return simplest((value.approx(30) if z3.is_algebraic_value(value) else value).as_fraction())

    return value_of
