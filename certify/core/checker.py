"""The checker: it decides what one run shows about one claim."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Rational
from typing import NamedTuple

from certify.core.claims import Claim, Comparison, Count, Figure, Verdict, fault
from certify.core.errors import CertifyError, TraceError, Undecidable, UnreadableState
from certify.core.exact import Number, approximately
from certify.core.problem import Algorithm
from certify.core.run import Run


class Approach(NamedTuple):
    """How near runs came to a bound. The nearer of two is the greater, except that a comparison
    with a `constant` is its claim's bound, and outranks the side conditions.

    One whose sides never have the same sign, such as 0 <= x, is neither loose nor tight.
    """

    has_constant: bool = False
    share: float = 0  # the smaller side over the larger


@dataclass
class Outcome:
    """A claim on one run. A check stops at its first violation."""

    checked: int = 0
    violation: Comparison | None = None
    doubt: str | None = None  # why the run decides nothing
    tightest: Comparison | None = None
    margin: float = math.inf  # the slack of `tightest`, relative to its sides
    constant: tuple[Number, Number] | None = None  # the largest observed, and the claimed
    counts: Counter[str] = field(default_factory=Counter)
    figures: dict[str, Number] = field(default_factory=dict)
    approach: Approach = field(default_factory=Approach)

    @property
    def verdict(self) -> Verdict:
        if self.violation:
            return "refuted"
        if self.doubt:
            return "inconclusive"
        return "passed" if self.checked else "vacuous"


def check_run(claims: Iterable[Claim], run: Run, *, confirm: bool = True) -> dict[Claim, Outcome]:
    """Check feasibility first, then the claims. An illegal trace says nothing about them.

    Without `confirm`, a float violation is only a lead for the search, never a result.
    """
    outcomes: dict[Claim, Outcome] = {}
    gate = run.problem.feasibility
    if run.algorithm is not None:
        if gate is None:
            raise CertifyError(f"the problem {run.problem.name} does not say which moves are legal")
        if run.error is None:
            outcomes[gate] = _evaluate(gate, run)
        else:
            outcomes[gate] = Outcome(1, fault(f"the algorithm stopped with {run.error}"))
        if outcomes[gate].verdict in ("refuted", "inconclusive"):
            return outcomes
    evaluate = _evaluate if confirm else _tally
    known = dict(outcomes)

    def decide(claim: Claim) -> Outcome:
        if claim not in known:
            premises = () if claim.id in run.unconditional else claim.rests_on
            doubts = filter(None, (_unsettled(each, decide(each)) for each in premises))
            doubt = next(doubts, None)
            known[claim] = Outcome(doubt=doubt) if doubt else evaluate(claim, run)
        return known[claim]

    # A certificate lists the claims that were put to its run, which an older release chose.
    asked = (c for c in claims if c is not gate and (run.stored or not c.assumes or c.assumes(run)))
    return outcomes | {claim: decide(claim) for claim in asked}


def _unsettled(premise: Claim, outcome: Outcome) -> str | None:
    """Why a claim that rests on this one cannot be decided."""
    if outcome.violation:
        return rests_on_failure(premise)
    if outcome.doubt:
        return f"it rests on {premise.id}, which is inconclusive: {outcome.doubt}"
    return None


def rests_on_failure(premise: Claim) -> str:
    how = "from which the algorithm departs" if premise.rule else "which fails"
    return f"it rests on {premise.id}, {how}"


def _evaluate(claim: Claim, run: Run) -> Outcome:
    """One outcome of unknown odds refutes no bound on the cost, though it can break a rule."""
    outcome = _confirmed(claim, run)
    suspect = outcome.violation and claim is not run.problem.feasibility and _is_costed(run)
    if suspect and (audit := audit_of(run)) and (doubt := run.derived(audit)):
        _tally(claim, afresh := replace(run, _derived={}))
        return Outcome(outcome.checked, doubt=doubt) if _is_costed(afresh) else outcome
    return outcome


def audit_of(run: Run) -> Callable[[Run], str | None] | None:
    told = getattr(run.rerun, "args", ())
    return next((each.audit for each in told if isinstance(each, Algorithm)), None)


def _is_costed(run: Run) -> bool:
    """Whether a check has asked for the run's cost or for an optimum."""
    return any(key == run.problem.cost or isinstance(key, str) for key in run._derived)


def _confirmed(claim: Claim, run: Run) -> Outcome:
    outcome = _tally(claim, run)
    found = outcome.violation
    if found is None or claim.evidence != "float" or _is_exact(found):
        return outcome
    again = _tally(claim, run.at_high_precision())
    confirmed = again.violation
    if confirmed and (isinstance(confirmed.lhs, float) or isinstance(confirmed.rhs, float)):
        again.violation = None
        again.doubt = (
            f"it fails in floats at step {found.step}, but the check does not use `run.real`, "
            "so that could not be confirmed at higher precision"
        )
    return again


def _tally(claim: Claim, run: Run) -> Outcome:
    outcome = Outcome()
    try:
        for finding in claim.check(run):
            if isinstance(finding, Count):
                outcome.counts[finding.name] += finding.times
            elif isinstance(finding, Figure):
                outcome.figures[finding.name] = finding.value
            elif not _weigh(claim, finding, outcome):
                break
    except TraceError as error:
        if isinstance(error, UnreadableState) and _is_borrowed(claim, run):
            model = claim.algorithms[0]
            outcome.doubt = f"it needs a trace() in the format of {model}'s, and {error}"
        else:
            outcome.checked += 1
            outcome.violation = fault(str(error), step=error.step)
    except Undecidable as error:
        outcome.doubt = str(error)
    except CertifyError:
        raise
    except Exception as error:
        outcome.doubt = f"the check raised {type(error).__name__}: {error}"
    return outcome


def _is_borrowed(claim: Claim, run: Run) -> bool:
    """Whether the claim was written for another algorithm, whose states this one need not have."""
    foreign = bool(claim.algorithms) and run.algorithm not in claim.algorithms
    return foreign and claim.id not in run.unconditional


def _is_exact(comparison: Comparison) -> bool:
    kinds = (int, Fraction, Rational)  # the first two only for speed
    return isinstance(comparison.lhs, kinds) and isinstance(comparison.rhs, kinds)


def _weigh(claim: Claim, comparison: Comparison, outcome: Outcome) -> bool:
    """Add one comparison to the outcome. False if it is a violation."""
    lhs, rhs, two_sided = comparison.lhs, comparison.rhs, comparison.relation == "=="
    left, right = approximately(lhs), approximately(rhs)
    size = max(abs(left), abs(right))
    allowance: Number = 0
    if not _is_exact(comparison):
        if claim.evidence == "float":
            # An infinite side must not make the tolerance infinite.
            allowance = claim.tolerance * max(size, float(comparison.scale))
            allowance = allowance if math.isfinite(allowance) else 0
        elif claim.evidence == "exact" or isinstance(lhs, float) or isinstance(rhs, float):
            raise CertifyError(
                f"the claim {claim.id} declares {claim.evidence} evidence but compares "
                f'{lhs!r} with {rhs!r}: use fractions, or declare evidence="float"'
            )
    high, low = (rhs + allowance, rhs - allowance) if allowance else (rhs, rhs)
    outcome.checked += comparison.stands_for
    if comparison.constant and (
        outcome.constant is None or comparison.constant[0] > outcome.constant[0]
    ):
        outcome.constant = comparison.constant
    if size and not two_sided:
        # Sides of different signs, as in 0 <= x, are no factor apart.
        share = left / right if left > 0 < right else right / left if left < 0 > right else 0
        if (approach := (comparison.constant is not None, share)) > outcome.approach:
            outcome.approach = Approach(*approach)
    if not (lhs <= high and (not two_sided or lhs >= low)):
        if lhs > high or (two_sided and lhs < low):
            outcome.violation = outcome.tightest = comparison
            outcome.margin = -math.inf
            return False
        outcome.doubt = f"{lhs} and {rhs} cannot be ordered at step {comparison.step}"
    elif size and not two_sided and (margin := (right - left) / size) < outcome.margin:
        outcome.margin, outcome.tightest = margin, comparison
    return True


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on several claims together."""
    seen = set(verdicts)
    if "refuted" in seen:
        return "refuted"
    if "inconclusive" in seen or seen <= {"vacuous"}:
        return "inconclusive"
    return "proved" if seen == {"proved"} else "passed"
