"""The inequalities of Section 5.3, at one moment and against one offline position y."""

from typing import Any, NamedTuple

from certify.core.exact import Number
from certify.running.compiled import log

from ..potentials import (
    damped,
    drain_rates_with,
    phi,
    phi_rate,
    phi_rate_bound,
    psi,
    psi_rate,
    psi_rate_bound,
)
from .amortization import integrand, non_convexity, non_convexity_rate, scatter, served_rates
from .history import History, cell_of
from .ledger import LAMBDA, OFFLINE, OFFLINE_TERM, PHI, PSI, SCATTER, note, note_charge
from .trajectory import Rates

Four = tuple[Number, Number, Number, Number]  # in the order Phi, Lambda, Psi, scatter
THETA_MIX = (10, 5, 2, 4)
EVERY_CLASS = -1


class State(NamedTuple):
    weights: list[Number]
    x: list[Number]
    rho: list[Number]
    histories: list[History]
    rule: Rates


def phi_constant(ln: Number) -> Number:
    """The O(log l) of Lemma 20. Here and below, `mix` has the weights in Theta, and `ln` is
    ln(1 + 1 / delta), which is ln(l + 1) in the paper."""
    return 3 + ln


def moving_constant(mix: Four, ln: Number) -> Number:
    """What Lemmas 20 to 23 charge to the offline service cost."""
    return theta(mix, (phi_constant(ln), 1 + 0 * ln, 0 * ln, 2 + 0 * ln))


def idle_constant(mix: Four, ln: Number) -> Number:
    return 8 * mix[1]


def offline_limits(ln: Number) -> Four:
    return 1 + ln, 1 + 0 * ln, 2 + 0 * ln, 2 + 0 * ln


def offline_constant(mix: Four, ln: Number) -> Number:
    return theta(mix, offline_limits(ln))


def terms(state: State, i: int, y: int) -> Four:
    """Class i's share of each potential."""
    weights, xs, rhos, histories, rule = state
    w, x, rho, history = weights[i], xs[i], rhos[i], histories[i]
    gap = x - y
    if not gap > 0.0:
        return 0.0 * w, 0.0 * w, w * psi(gap, rho), w * scatter(history, x, y)
    return (
        w * phi(gap, rho, rule.delta, log),
        w * non_convexity(history, x, y, rho, rule.delta),
        w * psi(gap, rho),
        w * scatter(history, x, y),
    )


class Against(NamedTuple):
    """An offline position, each class's `terms` against it, and their sum as a list of one."""

    y: list[int]
    shares: list[Four]
    total: list[Four]


def against(state: State, y: list[int]) -> Against:
    shares = [terms(state, i, y[i]) for i in range(len(y))]
    return Against(y, shares, [summed(shares)])


def update(state: State, offline: Against, only: int) -> Four:
    """The potentials, after the terms of this class, or of `EVERY_CLASS`, are evaluated again."""
    y, shares, total = offline
    for i in range(len(y)) if only == EVERY_CLASS else range(only, only + 1):
        shares[i] = terms(state, i, y[i])
    total[0] = summed(shares)
    return total[0]


def summed(shares: list[Four]) -> Four:
    a = b = c = d = 0.0
    for more_a, more_b, more_c, more_d in shares:
        a, b = a + more_a, b + more_b
        c, d = c + more_c, d + more_d
    return a, b, c, d


def theta(mix: Four, values: Four) -> Number:
    return mix[0] * values[0] + mix[1] * values[1] + mix[2] * values[2] + mix[3] * values[3]


def check_offline_move(
    ledger: Any, state: State, mix: Four, ln: Number, one: Against, other: Against
) -> None:
    """Section 5.3.1, class by class and in both directions."""
    limits, constant = offline_limits(ln), offline_constant(mix, ln)
    for i in range(len(one.y)):
        if one.y[i] != other.y[i]:
            here, there = one.shares[i], other.shares[i]
            cost = state.weights[i] * abs(one.y[i] - other.y[i])
            for n in range(4):
                note(ledger, OFFLINE_TERM, abs(there[n] - here[n]), limits[n] * cost, cost)
            change = abs(theta(mix, there) - theta(mix, here))
            note_charge(ledger, OFFLINE, change, constant, cost, cost)


def rates(state: State, drains: list[Number], y: list[int], r: int, inside: bool) -> Four:
    """The derivative of each potential while x is changing. `drains` are the rates in (10)."""
    weights, x, rho, histories, rule = state
    delta = rule.delta
    a = b = c = d = 0.0 * delta
    for i, w in enumerate(weights):
        gap, history, x_rate, rho_rate = x[i] - y[i], histories[i], -drains[i], drains[i]
        if i == r:
            x_rate, rho_rate = 1 + x_rate, rho_rate - rule.drain * inside
        if gap >= 0.0:
            a += w * phi_rate(gap, rho[i], x_rate, rho_rate, delta, log)
            b += w * non_convexity_rate(history, x[i], y[i], rho[i], x_rate, rho_rate, delta)
        c += w * psi_rate(gap, rho[i], x_rate, rho_rate)
        if i == r:
            by_sets, scatter_rate = served_rates(history, x[i], y[i], rho[i], x_rate, inside, rule)
            b, d = b + w * by_sets, d + w * scatter_rate
        elif gap > 0.0:  # points enter at x_i, which leaves the scatter as it is
            b += w * rho_rate * integrand(history, cell_of(x[i]), x[i], x[i], y[i], rho[i], delta)
    return a, b, c, d


def check_rates(
    ledger: Any, state: State, ln: Number, y: list[int], r: int, q: int, inside: bool
) -> None:
    """Lemmas 20 to 23."""
    weights, x, rho, _, rule = state
    delta, w, c = rule.delta, weights[r], sum(rho)
    drains, inverse_gamma = drain_rates_with(weights, rho, 1 / delta)
    others = lead = 0.0 * ln
    for i in range(len(x)):
        gap = x[i] - y[i]
        if gap > 0.0:
            lead += gap
            if i != r:
                others += weights[i] * damped(gap, rho[i], delta) * drains[i]
    own = w * damped(x[r] - y[r], rho[r], delta) if inside else 0 * w
    paying, near = w * int(y[r] < q), w * int(y[r] < x[r] + rho[r])
    of_phi, of_lambda, of_psi, of_scatter = rates(state, drains, y, r, inside)
    beyond = of_phi - phi_rate_bound(others, own, inverse_gamma, c, lead)
    note_charge(ledger, PHI, beyond, phi_constant(ln), paying, w)
    note(
        ledger, PSI, of_psi, psi_rate_bound(inverse_gamma, c, lead) + 2 * near * int(not inside), w
    )
    note_charge(ledger, LAMBDA, of_lambda + 6 * own - others, 1 + 0 * w, paying, w)
    note_charge(ledger, SCATTER, of_scatter + near, 2 + 0 * w, paying, w)
