"""Integrates (10) and (11) by Runge-Kutta steps. The algorithm uses a closed form."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from certify.core.exact import Number
from certify.running.compiled import Array

from ..potentials import drain_rates_with

# A step lasts this share of the time in which the rates can change by their own size.
STEP_SHARE = 0.03
MOST_STEPS = 5000


class Rates(NamedTuple):
    """The numbers in the rules of motion. In the paper they are 1 / l, 2 and 1."""

    delta: Number
    drain: Number  # what rho_r loses while p is in S_r
    trim: Number  # what S_r loses on the right; it is filled at 1 + trim


class Paths(NamedTuple):
    """Many paths to integrate at once. `x` and `rho`, where they start, have a row for each class
    and a column for each path. A `time` may be negative."""

    x: Array
    rho: Array
    r: Array
    inside: Array  # whether p is in S_r
    time: Array


def moved(
    x: Number, rho: Number, served: Number, loss: Number, time: Number, drained: Number
) -> tuple[Number, Number]:
    """A class's x and rho after this much has drained from one to the other. `served` is 1 or 0,
    and `loss` is the rate at which rho is lowered."""
    return x + time * served - drained, rho + drained - time * loss


@np.errstate(all="ignore")  # what is not a number fails the comparison that it reaches
def integrate(weights: Sequence[Number], rule: Rates, paths: Paths) -> tuple[Array, Array, Array]:
    """x and rho at the end of each path, and what has drained. The least weight must be 1."""

    def drains_at(rho: Array) -> Array:
        return np.array(drain_rates_with(weights, list(rho), 1 / rule.delta)[0])

    l, rho, left = len(weights), paths.rho.copy(), abs(paths.time)
    served, drain = np.arange(l)[:, None] == paths.r, paths.inside * rule.drain
    speed = (drain + 1) * (1 + rule.delta * l)
    share, shortest = STEP_SHARE * 6 / np.maximum(speed, 6), left / MOST_STEPS
    losses, sign, drained = served * drain, np.where(paths.time > 0, 1, -1), np.zeros_like(rho)
    while len(on := np.flatnonzero(left > 0)):
        start, loss = rho[:, on], losses[:, on]
        drains, inverse_gamma = drain_rates_with(weights, list(start), 1 / rule.delta)
        step = np.fmin(left[on], np.maximum(share[on] * sum(start) / inverse_gamma, shortest[on]))
        h, first = step * sign[on], np.array(drains)
        second = drains_at(start + h / 2 * (first - loss))
        third = drains_at(start + h / 2 * (second - loss))
        last = drains_at(start + h * (third - loss))
        mean = (first + 2 * (second + third) + last) / 6
        drained[:, on] += h * mean
        rho[:, on] = start + h * (mean - loss)
        left[on] -= step
    return *moved(paths.x, paths.rho, served, losses, paths.time, drained), drained
