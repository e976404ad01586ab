"""The derivative inequalities of Sections 3 and 5, as claims about all states.

The code of Phi_i and Psi_i is differentiated by running it on `jets`. Z3 proves that the result
equals the rates in the lemmas, and each proof that uses those rates includes that one.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from msgspec import structs

from certify.core.claims import Claim, Comparison, Source
from certify.core.problem import Inputs
from certify.core.run import Run
from certify.search.reals.prover import Goal, OverTheReals, Variables

from ..assumptions import OF_SECTION_5, graded
from ..potentials import Log
from . import inequalities
from .inequalities import Inequality
from .state import State, convex_motion
from .state_problem import STATES, checked, every_state
from .statements import LEMMA_13, LEMMA_14, LEMMA_14_AS_PRINTED, LEMMA_15

LEMMA_20 = (
    "Phi' <= -(1/2) sum over i != r of w_i (x_i-y_i)_+ rho'_i / D_i - L / (2 gamma (C+L)) + "
    "1{y_r < p} w_r (3 + ln(l+1)) + 1{p in S_r} 3 w_r (x_r-y_r)_+ / D_r, where "
    "D_i = rho_i + delta (rho_i + x_i - y_i)."
)
LEMMA_21 = "Psi' <= -(1/gamma) [1 - 2L/C]_+ + 1{y_r < x_r + rho_r and p not in S_r} 2 w_r."
PHI_DEFINED = "rho_r and x_r - y_r are not both 0"
PSI_SMOOTH = "Psi_r is not rising from its kink"


def _any_rates(real: Variables, log: Log) -> Iterator[Comparison]:
    gap, rho, x_rate, rho_rate, delta = map(real, ("gap", "rho", "x_rate", "rho_rate", "delta"))
    return inequalities.rates_are_derivatives(gap, rho, x_rate, rho_rate, delta, log)


def _rates_of_a_state(run: Run[State, None]) -> Iterator[Comparison]:
    """The identities hold whatever value is given to the logarithm, so a rational one serves."""
    given = run.instance
    motion = convex_motion(
        structs.replace(given, alpha=Fraction(given.alpha), rho=[*map(Fraction, given.rho)])
    )
    for _, gap, rho, x_rate, rho_rate in motion.terms():
        yield from inequalities.rates_are_derivatives(
            gap, rho, x_rate, rho_rate, motion.delta, lambda z: z
        )


def _printed_14(state: State, log: Log) -> Iterator[Comparison]:
    """Sliding adds up to l alpha to Phi', which the printed bound covers if l <= 4 + 2 lambda."""
    if len(state.weights) <= 8:
        yield from inequalities.lemma_14(state, log, as_printed=True)


def _any_l_partials(real: Variables, log: Log) -> Iterator[Comparison]:
    if real("l") >= 1:
        yield from inequalities.partial_bounds(real("gap"), real("rho"), real("l"), log)


def _any_l_convex(real: Variables, log: Log) -> Iterator[Comparison]:
    totals = inequalities.Totals(*map(real, inequalities.Totals._fields))
    return inequalities.combined_bound(totals, log)


def _any_l_total(real: Variables, log: Log) -> Iterator[Comparison]:
    return inequalities.final_bound(real("inverse_gamma"), real("C"), real("L"))


RATES = Goal("rates", "every l, every state and every direction of motion", _any_rates)
EVERY_L = "every state, for l = 2, 3 and every other l >= 1"


def _about_states(
    name: str,
    source: str,
    statement: str,
    inequality: Inequality,
    goals: Sequence[Goal] = (),
    *,
    rates: bool = True,
    **fields: Any,
) -> Claim:
    """With `rates`, the proof includes that the rates are the derivatives of the potentials."""
    return Claim(
        id=f"myopic/state-{name}",
        source=Source("myopic", source),
        statement=statement,
        problem=STATES,
        check=checked(inequality),
        prove=OverTheReals(goals, [RATES] if rates else []) if goals else None,
        **fields,
    )


def _small(inequality: Inequality, *, paging: bool = False, hard: bool = False) -> list[Goal]:
    return [every_state(inequality, l, paging=paging, box=hard and l == 3) for l in (1, 2, 3)]


def _as_printed(name: str, source: str, statement: str, lemma: Any, **fields: Any) -> Claim:
    literal = partial(lemma, as_printed=True)
    return _about_states(f"{name}-as-printed", source, statement, literal, inputs=_MANY, **fields)


_MANY = Inputs(strategy=STATES.inputs.strategy, examples=1000)

CLAIMS = (
    Claim(
        id="myopic/state-derivatives",
        source=Source("myopic", "Lemma 13"),
        statement="The partial derivatives of Phi_i are as Lemma 13 gives them, and the rates of "
        "Phi_i and Psi_i that the checker uses are the right derivatives of its Phi_i and Psi_i.",
        problem=STATES,
        check=_rates_of_a_state,
        prove=OverTheReals([RATES]),
    ),
    _about_states(
        "partials",
        "Lemma 13",
        LEMMA_13,
        inequalities.lemma_13,
        [Goal("any-l", EVERY_L, _any_l_partials)],
        preconditions="rho_i and x_i - y_i are not both 0",
        evidence="interval",
    ),
    _about_states(
        "scales",
        "Inequality (4)",
        "max(C, L) <= C~ <= C + L.",
        inequalities.inequality_4,
        _small(inequalities.inequality_4),
        rates=False,
    ),
    _about_states(
        "convex-phi",
        "Lemma 14",
        LEMMA_14,
        inequalities.lemma_14,
        _small(inequalities.lemma_14, hard=True),
        preconditions=f"alpha > 0, and {PHI_DEFINED}",
        evidence="interval",
    ),
    _about_states(
        "convex-phi-small-l",
        "Lemma 14",
        f"For l <= 8: {LEMMA_14_AS_PRINTED}",
        _printed_14,
        [every_state(_printed_14, l) for l in (1, 2)],
        preconditions=f"l <= 8, alpha > 0, and {PHI_DEFINED}",
        evidence="interval",
    ),
    _about_states(
        "convex-psi",
        "Lemma 15",
        LEMMA_15,
        inequalities.lemma_15,
        _small(inequalities.lemma_15),
        preconditions=f"alpha > 0, and {PSI_SMOOTH}",
    ),
    _about_states(
        "convex-total",
        "Inequality (3)",
        "6 beta, plus 30 times the bound of the repaired Lemma 14 and 12 times that of Lemma 15, "
        "is at most (144 + 60 ln(l+1)) times the offline service cost.",
        inequalities.section_3_total,
        [Goal("any-l", EVERY_L, _any_l_convex)],
        rates=False,
        preconditions="alpha > 0",
        evidence="interval",
    ),
    _about_states(
        "paging-phi",
        "Lemma 20",
        f"While p > x_r, {LEMMA_20}",
        inequalities.lemma_20,
        _small(inequalities.lemma_20, paging=True, hard=True),
        preconditions=f"p > x_r, and {PHI_DEFINED}",
        evidence="interval",
    ),
    _as_printed(
        "paging-phi",
        "Lemma 20",
        f"Also while x rests, which the proof excludes: {LEMMA_20}",
        inequalities.lemma_20,
        evidence="interval",
        finding="assumption",
    ),
    _about_states(
        "paging-psi",
        "Lemma 21",
        f"While p > x_r, {LEMMA_21}",
        inequalities.lemma_21,
        _small(inequalities.lemma_21, paging=True),
        preconditions=f"p > x_r, and {PSI_SMOOTH}",
    ),
    _as_printed(
        "paging-psi",
        "Lemma 21",
        LEMMA_21,
        inequalities.lemma_21,
        **graded("slip", "statement", OF_SECTION_5),
    ),
    _about_states(
        "paging-total",
        "Section 5.3.6",
        "-(5/gamma) L/(C+L) - (2/gamma) [1 - 2L/C]_+ <= -1/gamma.",
        inequalities.section_5_total,
        [Goal("any-l", EVERY_L, _any_l_total)],
        rates=False,
    ),
)
