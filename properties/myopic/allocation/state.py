"""A state of the algorithms of Sections 3 and 5 beside an offline one, and how it moves.

The fields may be any kind of number, so the same code is checked on runs, checked on generated
states, and proved.

The derivatives do not exist in two kinds of state. Where rho_r = 0 and x_r = y_r, Phi takes the
logarithm of 0/0. At the isolated moments when rho_r + 2 (x_r - y_r) rises from 0, Psi's derivative
from the right can exceed the bounds of Lemmas 15 and 21, which changes no integral.
"""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from certify.core.exact import Exact, Number

from ..potentials import Log, drain_rates, phi_rate, plus, psi_rate


class State(Struct, kw_only=True, frozen=True, forbid_unknown_fields=True):
    """Direction 0 is the requested one, r. `gaps` is x - y.

    The request reaches `alpha` beyond x_r: in Section 5 the pointer is at p = x_r + alpha, and
    `inside` says whether p is in S_r.
    """

    weights: Sequence[Exact]
    rho: Sequence[Exact]
    gaps: Sequence[Exact]
    alpha: Exact
    inside: bool = False

    def is_valid(self) -> bool:
        return (
            all(w > 0 for w in self.weights)
            and all(rho >= 0 for rho in self.rho)
            and sum(self.rho) > 0
            and sum(self.gaps) == 0
        )


class Motion:
    """The rates of a state in which x_r is pushed at `speed`, and the push takes `pull` times as
    much from rho_r: (1) and (2), or (10) and (11)."""

    def __init__(self, state: State, speed: Number, pull: int) -> None:
        self.state = state
        self.l = len(state.weights)
        self.delta: Number = (0 * speed + 1) / self.l  # in the state's kind of number
        self.c: Number = sum(state.rho)
        drains, self.inverse_gamma = drain_rates(state.weights, state.rho)
        self.x_rates = [speed * ((i == 0) - drain) for i, drain in enumerate(drains)]
        self.rho_rates = [speed * (drain - pull * (i == 0)) for i, drain in enumerate(drains)]
        self.beta = speed * self.inverse_gamma

    def lead(self) -> Number:
        """L."""
        return sum(map(plus, self.state.gaps))

    def terms(self) -> Iterator[tuple[Number, Number, Number, Number, Number]]:
        """For each direction: its weight, gap and rho, and the rates of x and rho."""
        state = self.state
        return zip(state.weights, state.gaps, state.rho, self.x_rates, self.rho_rates, strict=True)

    def phi_rate(self, log: Log) -> Number:
        return sum(
            w * phi_rate(gap, rho, x_rate, rho_rate, self.delta, log)
            for w, gap, rho, x_rate, rho_rate in self.terms()
        )

    def psi_rate(self) -> Number:
        return sum(w * psi_rate(*term) for w, *term in self.terms())

    def phi_is_defined(self) -> bool:
        """At x_r = y_r and rho_r = 0, the logarithm in Phi_r is that of 0 / 0."""
        return not (self.state.gaps[0] == 0 and self.state.rho[0] == 0)

    def psi_is_smooth(self) -> bool:
        """False at the isolated moments when Psi_r rises from its kink, and has no derivative."""
        at_kink = self.state.rho[0] + 2 * self.state.gaps[0] == 0
        return not (at_kink and self.rho_rates[0] + 2 * self.x_rates[0] > 0)


def hinge_pull(rho: Number, alpha: Number) -> int:
    """The coefficient in (2). By footnote 10, c_r stays fixed where rho_r = alpha."""
    return 2 if rho > alpha else 1 if rho == alpha else 0


def convex_motion(state: State, pull: int | None = None) -> Motion:
    """Section 3, or a variant with another `pull`."""
    alpha: Number = state.alpha
    pull = hinge_pull(state.rho[0], alpha) if pull is None else pull
    return Motion(state, alpha / state.weights[0], pull)


def paging_motion(state: State) -> Motion:
    """Section 5, where nothing moves until the pointer is past x_r."""
    return Motion(state, 0 * state.alpha + (state.alpha > 0), 2 if state.inside else 0)
