"""The claims of Section 5 that are read from the ledger."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import ulp
from typing import Any

from certify.core.claims import Check, Claim, Comparison, Source, at_most
from certify.core.errors import TraceError, Undecidable
from certify.core.exact import Number, Real, approximately
from certify.problems.paging.models import MYOPIC_PAGING
from certify.problems.paging.trace import PagingRun

from ..assumptions import OF_SECTION_5, graded
from ..departure import broken_rule, deciding_nothing
from . import inequalities
from . import ledger as kind
from .inequalities import Four
from .inputs import INPUTS
from .recording import read_recording
from .replay import COLUMNS, COST
from .replayed import (
    INVARIANTS,
    MOTION,
    PATH,
    Replayed,
    as_declared,
    in_reals,
    on_its_own_motion,
    on_the_papers_motion,
    replayed,
)
from .variants import declared, start_is_hidden

Constant = Callable[[Four, Number], Number]

_NEEDED = {
    kind.X_RATE: "x follows (10)",
    kind.RHO_RATE: "rho follows (11)",
    kind.POINTER: "the pointer crosses all of (q - 1, q]",
    kind.MODE: "rho_r is lowered exactly while p is in S_r",
    kind.FILL: "S_r gains points only from (q - 1, p]",
    kind.MEASURE: "|S_i| = rho_i",
    kind.RIGHT_OF_X: "S_i lies above x_i",
}
_SETS = {
    kind.MODE: "the length of pointer travel on the wrong side of S_r",
    kind.FILL: "how far outside (q - 1, p] points are added",
    kind.MEASURE: "the distance of |S_i| from rho_i",
    kind.RIGHT_OF_X: "x_i <= min S_i",
}


def _read(
    run: PagingRun, found: Replayed, notes: Mapping[int, str], constant: Constant | None = None
) -> Iterator[Comparison]:
    """The tightest comparison of each of these kinds. `constant` is the one claimed."""
    model = in_reals(run, found.model)
    claimed = constant and constant(model.mix, run.math.log(1 + 1 / model.rule.delta))
    for index, note in notes.items():
        row = found.ledger[index]
        if kind.PHI <= index <= kind.THETA_IDLE and index not in (kind.OFFLINE, kind.OFFLINE_TERM):
            r, q, y = map(int, row[kind.CLASS : kind.CONSTANT])
            note += f", serving position {q} of class {r} with y_r = {y}"
        seen = row[kind.CONSTANT]
        if row[kind.COUNT]:
            yield at_most(
                row[kind.LHS],
                row[kind.RHS],
                step=int(row[kind.STEP]),
                note=note,
                constant=(seen, claimed) if claimed and seen > kind.UNSET else None,
                stands_for=int(row[kind.COUNT]),
                scale=row[kind.SCALE],
            )


def resting_on(
    needs: Sequence[int], compare: Callable[[PagingRun, Replayed], Iterator[Comparison]]
) -> Check:
    """A check of the motion that the trace shows. From the step at which one of `needs` fails,
    the replay is of some other motion, and its comparisons decide nothing."""

    def check(run: PagingRun) -> Iterator[Comparison]:
        with deciding_nothing():
            found = run.derived(on_its_own_motion)
        if start_is_hidden(run, found.model):
            return
        left = found.departure(needs)
        yield from (each for each in compare(run, found) if not left or each.step < left[0])
        if left := left or found.departure([kind.POINTER]):
            raise broken_rule(left[0], _NEEDED[left[1]])

    return check


def lemma(
    notes: Mapping[int, str], constant: Constant | None = None, needs: Sequence[int] = INVARIANTS
) -> Check:
    return resting_on(needs, lambda run, found: _read(run, found, notes, constant))


def _dynamics(run: PagingRun) -> Iterator[Comparison]:
    notes = {
        kind.POINTER: "the pieces take the pointer exactly across (q - 1, q]",
        kind.RHO_RATE: "the distance of rho from the solution of (11)",
        kind.X_RATE: "the distance of x from the solution of (10)",
    }
    return _read(run, run.derived(on_the_papers_motion), notes)


def _sets(run: PagingRun) -> Iterator[Comparison]:
    """The rules hold from any start, but they are those of the paper's rates."""
    found = run.derived(on_the_papers_motion)
    if found.departure(_SETS) and (own := run.derived(on_its_own_motion)).model.rule.trim == 1:
        found = own
    return _read(run, found, _SETS)


def _boundary(run: PagingRun) -> Iterator[Comparison]:
    notes = {
        kind.DUMMY_DONE: "the shortfall left <= 1/2",
        kind.DUMMY_NEEDED: "1/2 <= the shortfall at a dummy request",
        kind.DUMMY_CHOICE: "how far the dummy request is from the largest shortfall",
    }
    return _read(run, run.derived(on_its_own_motion), notes)


def _pseudo_cost(run: PagingRun, found: Replayed) -> Iterator[Comparison]:
    notes = {kind.PSEUDO_COST: "inner cost less the additive term"}
    return _read(run, found, notes, lambda mix, ln: 18)


def _printed_pseudo_cost(run: PagingRun, found: Replayed) -> Iterator[Comparison]:
    """With two classes or more, x changes whenever p > x_r. With one, (10) gives x' = 0."""
    if len(weights := run.instance.class_weights) > 1:
        yield from _pseudo_cost(run, found)
        return
    for step, cost in enumerate(found.table[1:, COST].tolist(), 1):
        yield at_most(cost * run.real(weights[0]), 0, step=step, note="x never changes")


def _bounds_add_up(run: PagingRun) -> Iterator[Comparison]:
    """What is left after the cancelling is concave in L / C up to 1/2, and then rises."""
    phi, lambda_, psi, scatter = map(Fraction, declared(run).mix)
    yield at_most(3 * phi, 6 * lambda_, note="Lambda cancels the last term of Lemma 20")
    yield at_most(lambda_, phi / 2, note="Phi cancels the last term of Lemma 22")
    yield at_most(2 * psi, scatter, note="S cancels the last term of Lemma 21")
    yield at_most(1, psi, note="Psi pays the pseudo-cost where L = 0")
    yield at_most(1, phi / 6, note="Phi pays the pseudo-cost where L = C / 2")


def _series(source: Callable[[PagingRun], Replayed], run: PagingRun) -> dict[str, Sequence[Real]]:
    table, unit = run.derived(source).table, float(run.instance.class_weights[0])
    return {name: (table[1:, i] * unit).tolist() for i, name in enumerate(COLUMNS)}


def _series_error(run: PagingRun) -> float:
    """x is rounded a few times in each piece, and the series multiply that by a weight."""
    weights = run.instance.class_weights
    try:
        pieces = len(run.derived(read_recording).pieces) // (2 + 2 * len(weights))
    except (TraceError, Undecidable):  # then there is no series
        return 0
    return 4 * pieces * ulp(run.instance.k + len(weights)) * approximately(max(weights))


# Certificates store these. A claim that needs no other model keeps to the declared one.
_OWN_SERIES, DECLARED_SERIES = partial(_series, replayed), partial(_series, as_declared)


def wimp_claim(
    name: str, source: str, statement: str, check: Check, needs: str = "", **fields: Any
) -> Claim:
    series = DECLARED_SERIES if fields.get("rule") else _OWN_SERIES
    fields = {"preconditions": needs, "evidence": "float", "series": series, **fields}
    return Claim(
        id=f"myopic/wimp-{name}",
        source=Source("myopic", source),
        statement=statement,
        problem=MYOPIC_PAGING,
        algorithms=("wimp",),
        check=check,
        tolerance=kind.TOLERANCE,
        inputs=INPUTS,
        series_error=_series_error,
        **fields,
    )


MOVING, IDLE = "x is changing", "the pointer moves while x does not, and y_r < p"

CLAIMS = (
    wimp_claim(
        "dynamics",
        "Equations (10), (11)",
        "x and rho start at (k + l) / l and 1, unless the trace declares another start. They obey "
        "(10) and (11) while the pointer crosses the part of (q - 1, q] above x_r, and change at "
        "no other time.",
        _dynamics,
        rule=True,
    ),
    wimp_claim(
        "sets",
        "Section 5.2",
        "Updated by Algorithm 1's rules, each S_i lies in [x_i, infinity) and has measure rho_i. "
        "Points are added from (q - 1, p], exactly while p is not in S_r.",
        _sets,
        MOVING,
        rule=True,
    ),
    wimp_claim(
        "boundary",
        "Section 5.2",
        "Dummy requests go to the class that is farthest below its bound, 2 for the requested "
        "class and 1 for the others, for just as long as the total shortfall exceeds 1/2.",
        _boundary,
        rule=True,
    ),
    wimp_claim(
        "pseudo-cost",
        "Lemma 19",
        "After each request, the inner cost is at most 18 times the pseudo-cost, plus 9 times the "
        "growth of sum w_i x_i since the start. The pseudo-cost grows while p > x_r.",
        resting_on(PATH, _pseudo_cost),
    ),
    wimp_claim(
        "pseudo-cost-as-printed",
        "Lemma 19",
        "The bound of myopic/wimp-pseudo-cost, where the pseudo-cost grows only while x' is "
        "not 0. Its additive term is the one that the proof gives.",
        resting_on(PATH, _printed_pseudo_cost),
        **graded("slip", "statement", OF_SECTION_5),
    ),
    wimp_claim(
        "phi",
        "Lemma 20",
        "Phi' is at most the printed bound, with 3 + ln(l + 1) for its O(log l).",
        lemma(
            {kind.PHI: "Phi' less the other terms"},
            lambda mix, ln: inequalities.phi_constant(ln),
            MOTION,
        ),
        MOVING,
    ),
    wimp_claim(
        "psi",
        "Lemma 21",
        "Psi' <= -[1 - 2L/C]_+ / gamma + 2 w_r 1{y_r < x_r + rho_r and p not in S_r}.",
        lemma({kind.PSI: "Psi'"}, needs=MOTION),
        MOVING,
    ),
    wimp_claim(
        "lambda",
        "Lemma 22",
        "While x changes and y_r >= 1, Lambda' is at most w_r 1{y_r < p} plus the printed terms "
        "in x_i - y_i.",
        lemma({kind.LAMBDA: "Lambda' less the other terms"}, lambda mix, ln: 1),
        MOVING,
    ),
    wimp_claim(
        "lambda-idle",
        "Lemma 22",
        "While only the pointer moves, Lambda' <= 8 w_r 1{y_r < p}.",
        lemma({kind.LAMBDA_IDLE: "the rise of Lambda"}, lambda mix, ln: 8),
        IDLE,
    ),
    wimp_claim(
        "scatter",
        "Lemma 23",
        "While x changes, S' <= -w_r 1{y_r < x_r + rho_r} + 2 w_r 1{y_r < p}.",
        lemma({kind.SCATTER: "S' + w_r 1{y_r < x_r + rho_r}"}, lambda mix, ln: 2),
        MOVING,
    ),
    wimp_claim(
        "scatter-idle",
        "Lemma 23",
        "S' <= -w_r 1{y_r < x_r + rho_r} + 2 w_r 1{y_r < p} while only the pointer moves, "
        "which the lemma does not exclude.",
        lemma({kind.SCATTER_IDLE: "the rise of S plus w_r 1{y_r < x_r + rho_r} dt"}),
        **graded("slip", "statement", OF_SECTION_5),
    ),
    wimp_claim(
        "offline-move",
        "Section 5.3.1",
        "Per unit of w_i |y_i'|, Phi changes by at most 1 + ln(l + 1), Lambda by 1, Psi and S by 2 "
        "each, and Theta by 27 + 10 ln(l + 1).",
        lemma(
            {kind.OFFLINE: "the change of Theta", kind.OFFLINE_TERM: "the change of one potential"},
            inequalities.offline_constant,
        ),
        "there are two classes",
    ),
    wimp_claim(
        "theta-weights",
        "Section 5.3.6",
        "With the weights that they have in Theta, the bounds of Lemmas 20 to 23 add up to at most "
        "-1 / gamma, plus a multiple of w_r 1{y_r < p}.",
        _bounds_add_up,
        evidence="exact",
        series=None,
    ),
    wimp_claim(
        "theta",
        "Section 5.3.6",
        "While x changes, 1 / gamma + Theta' <= (43 + 10 ln(l + 1)) w_r 1{y_r < p}, where "
        "Theta = 10 Phi + 5 Lambda + 2 Psi + 4 S. For a variant the constants follow its weights.",
        lemma({kind.THETA: "pseudo-cost plus the rise of Theta"}, inequalities.moving_constant),
        MOVING,
    ),
    wimp_claim(
        "theta-idle",
        "Section 5.3.6",
        "While only the pointer moves, Theta' <= 40 w_r 1{y_r < p}.",
        lemma({kind.THETA_IDLE: "the rise of Theta"}, inequalities.idle_constant),
        IDLE,
    ),
    wimp_claim(
        "overall",
        "Section 5.3.6",
        "After each request, pseudo-cost + Theta is at most the first Theta, plus "
        "27 + 10 ln(l + 1) times the optimum's movement cost, plus (43 + 10 ln(l + 1)) / 8 times "
        "its service cost.",
        lemma({kind.TOTAL: "pseudo-cost plus Theta"}),
    ),
)
