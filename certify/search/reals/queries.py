"""Splits a goal into cases, each a query in nonlinear real arithmetic that must be unsatisfiable.

The body runs once for each way its comparisons can go. A logarithm becomes a variable, of which
a query assumes only true facts, so that no solution with the variable means none with the
logarithm.

Those facts are that ln z <= z - 1, that ln z >= 0 where z >= 1, and that ln is increasing. Arb
encloses the logarithm of a constant.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations
from typing import Any

import z3
from flint import arb, fmpq

from certify.core.exact import Exact, Number
from certify.search.reals.prover import Goal
from certify.search.symbolic import Explorer, Undecided, z3_term

CONSTANT_STEP = 1024  # the logarithm of a constant is bounded by multiples of its reciprocal


@dataclass(frozen=True)
class Query:
    """`given` and `bounds` imply that `failure` is false. `logs` maps the name of each variable
    that stands for a logarithm to its argument, and `bounds` has the facts about them. `path_logs`
    does the same for all the logarithms taken so far, which `given` may use."""

    note: str
    given: Sequence[Any]
    bounds: Sequence[Any]
    failure: Any
    logs: Mapping[str, Any]
    path_logs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def assertions(self) -> list[Any]:
        return [*self.given, *self.bounds, self.failure]

    def smtlib(self) -> str:
        solver = z3.Solver()
        solver.add(*self.assertions)
        notes = [self.note, *(f"{name} stands for ln {z.sexpr()}" for name, z in self.logs.items())]
        comments = "".join(f"; {' '.join(note.split())}\n" for note in notes)
        return f"{comments}(set-logic QF_NRA)\n{solver.sexpr()}(check-sat)\n"


def log_bounds(constant: Exact, step: int = CONSTANT_STEP) -> tuple[Fraction, Fraction]:
    """Multiples of 1 / step on either side of a positive constant's logarithm."""
    ball = arb(fmpq(int(constant.numerator), constant.denominator)).log() * step
    low, high = ball.lower().floor().unique_fmpz(), ball.upper().ceil().unique_fmpz()
    return Fraction(int(low), step), Fraction(int(high), step)


def log_facts(logs: Mapping[str, Any]) -> list[Any]:
    """ln z <= z - 1, ln z >= 0 where z >= 1, and ln is increasing. A constant's is enclosed."""
    facts = []
    for name, z in logs.items():
        value = z3.Real(name)
        if z3.is_rational_value(z):
            low, high = map(z3_term, log_bounds(z.as_fraction()))
            facts += [low <= value, value <= high]
        else:
            facts += [value <= z - 1, z3.Implies(z >= 1, value >= 0)]
    for (a, y), (b, z) in permutations(logs.items(), 2):
        facts.append(z3.Implies(y <= z, z3.Real(a) <= z3.Real(b)))
    return facts


def words_in(term: Any) -> set[str]:
    """The names of its variables, among other words. Z3 prints far faster than Python walks."""
    return set(re.findall(r"[^\s()|]+", term.sexpr()))


def cases(goal: Goal) -> Iterator[Query]:
    """One query for each comparison on each path, then one that says the paths cover all values.
    Raises `ArithmeticError` if the body can divide by 0, or take the logarithm of z <= 0."""
    explorer = Explorer()
    logs: dict[str, Any] = {}
    names: dict[int, str] = {}

    def real(name: str) -> Number:
        if re.fullmatch(r"ln\d+", name):
            raise Undecided(f"the name {name} is kept for a logarithm; rename that variable")
        return explorer.real(name)

    def log(z: Number) -> Number:
        if not z > 0:
            raise ArithmeticError("the logarithm of a number that is not positive")
        argument = z3.simplify(z3_term(z))
        name = names.setdefault(argument.get_id(), f"ln{len(names)}")
        logs[name] = argument
        return explorer.real(name)

    paths = []
    for comparisons in explorer.paths(lambda: list(goal.body(real, log))):
        given = list(explorer.conditions)
        paths.append(z3.And(*given, True))
        for each in comparisons:
            # Multiplying out cancels the logarithms that do not matter.
            excess = z3.simplify(z3_term(each.lhs) - z3_term(each.rhs), som=True)
            used = {name: logs[name] for name in sorted(words_in(excess) & logs.keys())}
            failure = excess > 0 if each.relation == "<=" else excess != 0
            yield Query(each.note, given, log_facts(used), failure, used, dict(logs))
    yield Query("the cases cover all values", [], [], z3.Not(z3.Or(*paths, False)), {})
