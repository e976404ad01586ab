"""Integrates (10) and (11) by Runge-Kutta steps. The algorithm uses a closed form."""

from typing import NamedTuple

from certify.core.exact import Number

# A step lasts this share of the time in which the rates can change by their own size.
STEP_SHARE = 0.03
MOST_STEPS = 5000


class Rates(NamedTuple):
    """The numbers in the rules of motion. In the paper they are 1 / l, 2 and 1."""

    delta: Number
    drain: Number  # what rho_r loses while p is in S_r
    trim: Number  # what S_r loses on the right; it is filled at 1 + trim


def integrate(
    weights: list[Number],
    x: list[Number],
    rho: list[Number],
    r: int,
    inside: bool,
    time: Number,
    rule: Rates,
) -> tuple[list[Number], list[Number]]:
    """x and rho after `time`, which may be negative. The least weight must be 1."""
    x, rho, shares, mean, classes = x.copy(), rho.copy(), rho.copy(), rho.copy(), range(len(x))
    drain, inverse_delta = rule.drain * inside, 1 / rule.delta
    sign, time = 1 if time > 0 else -1, abs(time)
    speed = (1 + rule.delta * len(x)) * (1 + drain)
    shortest, share = time / MOST_STEPS, STEP_SHARE * 6 / max(6, speed)
    while time > 0:
        c = sum(rho)
        floor, total = c / inverse_delta, 0 * c
        for i in classes:  # the rates of `drain_rates_with` are shares / total
            shares[i] = (rho[i] + floor) / weights[i]
            total += shares[i]
        inverse_gamma = c / total
        h = sign * min(time, max(share * c / inverse_gamma, shortest))
        for i in classes:
            mean[i] = shares[i] / total  # in the end, six times the mean
        for ahead, times in ((h / 2, 2), (h / 2, 2), (h, 1)):
            for i in classes:
                shares[i] = rho[i] + ahead * (shares[i] / total)
            shares[r] -= ahead * drain
            floor, total = sum(shares) / inverse_delta, 0 * c
            for i in classes:
                shares[i] = (shares[i] + floor) / weights[i]
                total += shares[i]
            for i in classes:
                mean[i] += shares[i] / total * times
        for i in classes:
            x[i] -= h * mean[i] / 6
            rho[i] += h * mean[i] / 6
        x[r] += h
        rho[r] -= h * drain
        time -= abs(h)
    return x, rho
