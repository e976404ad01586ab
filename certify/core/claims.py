"""Claims, and the comparisons that their checks yield."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from certify.core.coverage import Extent
from certify.core.errors import CertifyError
from certify.core.exact import Number, Real

if TYPE_CHECKING:
    from certify.core.problem import Algorithm, Inputs, Options, Problem
    from certify.core.run import Run

Verdict: TypeAlias = Literal["proved", "passed", "refuted", "vacuous", "inconclusive"]
Evidence: TypeAlias = Literal["exact", "interval", "float", "statistical"]
Grade: TypeAlias = Literal["error", "slip", "assumption"]
Place: TypeAlias = Literal["statement", "proof"]


@dataclass(frozen=True)
class Source:
    """Where a claim comes from: a paper's key, and a label such as `Lemma 17`."""

    paper: str
    statement: str


@dataclass(slots=True)
class Comparison:
    """`lhs` against `rhs` at one step at which a claim's preconditions held.

    Steps count requests from 1; step 0 is the start. `constant` is the smallest constant that
    would have done here, and the claimed one. A check that works in bulk yields its tightest
    comparison, with the number that it `stands_for`. A float tolerance is relative to the larger
    of the two sides and `scale`. The `note` says what is required, or in a `fault` what went wrong.
    """

    lhs: Number
    relation: Literal["<=", "=="]
    rhs: Number
    step: int = 0
    note: str = ""
    constant: tuple[Number, Number] | None = None
    stands_for: int = 1
    scale: Number = 1
    fault: bool = False


@dataclass(frozen=True)
class Count:
    """An event worth reporting, such as a branch taken. Counts add up over runs."""

    name: str
    times: int = 1


@dataclass(frozen=True)
class Figure:
    """A number worth reporting, such as a certified dual. It is shown when there is one run."""

    name: str
    value: Number


@dataclass(frozen=True)
class Interval:
    """A number known only to lie between two bounds. As with Arb's balls, a comparison is true
    only if it is true throughout."""

    low: Real
    high: Real

    def __le__(self, other: Number) -> bool:
        return bool(self.high <= other)

    def __lt__(self, other: Number) -> bool:
        return bool(self.high < other)

    def __ge__(self, other: Number) -> bool:
        return bool(self.low >= other)

    def __gt__(self, other: Number) -> bool:
        return bool(self.low > other)

    def __float__(self) -> float:
        return float(self.low + self.high) / 2


def at_most(
    lhs: Number,
    rhs: Number,
    *,
    step: int = 0,
    note: str = "",
    constant: tuple[Number, Number] | None = None,
    stands_for: int = 1,
    scale: Number = 1,
) -> Comparison:
    """The statement `lhs <= rhs`."""
    return Comparison(lhs, "<=", rhs, step, note, constant, stands_for, scale)


def equal(
    lhs: Number,
    rhs: Number,
    *,
    step: int = 0,
    note: str = "",
    stands_for: int = 1,
    scale: Number = 1,
) -> Comparison:
    """The statement `lhs == rhs`."""
    return Comparison(lhs, "==", rhs, step, note, None, stands_for, scale)


def holds(condition: object, note: str, *, step: int = 0, stands_for: int = 1) -> Comparison:
    """A statement with no numeric slack, read as "the number of failures is 0"."""
    return Comparison(0 if condition else 1, "==", 0, step, note, None, stands_for)


def fault(note: str, *, step: int = 0, stands_for: int = 1) -> Comparison:
    """A failure whose note says what went wrong, where that of `holds` says what is required."""
    return Comparison(1, "==", 0, step, note, None, stands_for, fault=True)


Finding: TypeAlias = Comparison | Count | Figure
Check: TypeAlias = "Callable[[Run], Iterable[Finding]]"
Series: TypeAlias = "Callable[[Run], Mapping[str, Sequence[Real]]]"


@dataclass(frozen=True)
class Proof:
    """What a prover found. A `witness` is an instance: it refutes nothing until it has been
    replayed through the algorithm and the claim's check. With neither a proof nor a witness,
    `scope` says what stopped the prover. Where flags ask about certain sizes, a proof counts only
    if what it `covers` includes them.

    `seed` is for the witness's replay, if not any will do. `stored` has cases for a certificate, as
    in docs/tables.md. A claim whose proof is `optional` has still passed without it."""

    proved: bool
    scope: str
    witness: Any = None
    evidence: Literal["exact", "interval"] = "exact"
    cases: int = 0
    covers: Sequence[Extent] = ()
    seed: int | None = None
    stored: Sequence[object] = ()
    optional: bool = False


Prover: TypeAlias = "Callable[[Claim, Algorithm | None, Options], Proof]"


@dataclass(frozen=True, kw_only=True, eq=False)
class Claim:
    """A statement about runs, and the check that tests it on one.

    `check` yields a comparison wherever the preconditions hold, and nothing elsewhere. With no
    `algorithms` named or attached, it is a statement about instances alone. A `float` check
    converts its inputs with `run.real`, so that it can be repeated at higher precision.

    id, statement, source, preconditions    Its name, what it says, who says so, and when.
    problem, inputs   What it is about, and instances to search in place of the problem's.
    evidence          Its arithmetic: `float` has a `tolerance`, and `statistical` a `confidence`.
    as_printed        Marks a literal statement that fails, kept beside its repair.
    finding           Its grade. An `error` or a `slip` is `as_printed`. An `assumption` drops one
                      that the paper states, to show why it is needed: it runs only by name.
    found_in          Whether an error or a slip is in the `statement` or in its `proof`.
    rule              Marks a claim that only says that a run follows its algorithm's rule.
    rests_on          Claims that its check takes for granted. On a run that fails one of them it is
                      inconclusive, whether or not that one was asked for.
    assumes           Whether a run meets its paper's standing assumptions. Others are passed over.
    reconstruction    Marks a statement rebuilt from a sketch.
    prove, series     A prover, and per-step values for certificates and reports.
    series_error      How far rounding may move a float of the series, if that can exceed 10^-9.
    must_reach        The names of counts without which a search is inconclusive.
    vacuous_because   Why the preconditions can never hold.
    spec              The `file.py:NAME` that it was loaded by, for a printed command.
    """

    id: str
    statement: str
    problem: Problem
    check: Check
    source: Source = Source("", "")
    algorithms: tuple[str, ...] = ()
    preconditions: str = ""
    evidence: Evidence = "exact"
    tolerance: float = 1e-9
    confidence: float | None = None
    as_printed: bool = False
    reconstruction: bool = False
    inputs: Inputs | None = None
    prove: Prover | None = None
    series: Series | None = None
    must_reach: tuple[str, ...] = ()
    vacuous_because: str = ""
    spec: str = ""
    finding: Grade | None = None
    found_in: Place | None = None
    rule: bool = False
    rests_on: tuple[Claim, ...] = ()
    assumes: Callable[[Run], bool] | None = None
    series_error: Callable[[Run], float] | None = None

    def __post_init__(self) -> None:
        for name, allowed in ("finding", get_args(Grade)), ("found_in", get_args(Place)):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise CertifyError(
                    f"{self.id}: {name} must be one of {', '.join(allowed)}, not {value!r}"
                )
        premises = self.rests_on
        if not isinstance(premises, tuple | list) or any(type(c) is not Claim for c in premises):
            raise CertifyError(f"{self.id}: rests_on must be a tuple of claims, not {premises!r}")
        if self.finding == "assumption" and self.as_printed:
            raise CertifyError(
                f"{self.id} drops an assumption that the paper states, so it is not as_printed"
            )
        if self.finding in ("error", "slip"):
            object.__setattr__(self, "as_printed", True)

    def runs_unnamed(self, as_printed: bool) -> bool:
        """Whether asking for its paper or its algorithm selects it."""
        return self.finding != "assumption" and (as_printed or not self.as_printed)


@dataclass(frozen=True, kw_only=True)
class Paper:
    """A paper's claims. `without_claims` gives each other numbered statement its reason."""

    key: str
    citation: str
    claims: tuple[Claim, ...]
    without_claims: Mapping[str, str] = field(default_factory=dict)


def claim(id: str, **fields: Any) -> Callable[[Check], Claim]:
    """Declare a claim on its check. The function's docstring is the statement."""

    def declare(check: Check) -> Claim:
        statement = " ".join((check.__doc__ or "").split())
        return Claim(id=id, check=check, **{"statement": statement, **fields})

    return declare


def claims_in(package: str, modules: str) -> tuple[Claim, ...]:
    """For a `Paper`: in these modules, each one's `CLAIMS`, or else all the claims that it has."""
    scopes = [vars(import_module(f"{package}.{name}")) for name in modules.split()]
    values = (value for scope in scopes for value in scope.get("CLAIMS", scope.values()))
    return tuple(value for value in values if isinstance(value, Claim))
