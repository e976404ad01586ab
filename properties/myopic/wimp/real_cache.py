"""From the algorithm's inner state to the cache that it really holds, and what that costs."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np
from msgspec import structs

from certify.core.claims import Comparison, at_most, equal, holds
from certify.core.errors import TraceError
from certify.core.exact import Number, Real
from certify.problems.paging.trace import PagingRun, fetch_costs

from ..ranking import traced_heads
from .claims import DECLARED_SERIES, resting_on, wimp_claim
from .inequalities import THETA_MIX, offline_constant
from .replay import COST
from .replayed import PATH, Replayed, inner_positions, replay_with

ROUNDING_LOSS = 4


def _canonical(run: PagingRun) -> Iterator[Comparison]:
    instance, positions = run.instance, inner_positions(run)
    if run.trace.held is None:
        raise TraceError("the moves must be fractional")
    held: list[dict[int, Real]] = [{} for _ in instance.class_weights]
    seen: list[set[int]] = [set() for _ in held]
    masses: list[Real] = [0] * len(held)
    worst = equal(0, 0)
    for step, (move, heads) in enumerate(zip(run.trace.held, traced_heads(run), strict=True), 1):
        page = instance.requests[step - 1]
        r = instance.classes[page]
        seen[r].add(page)
        for other, fraction in move.items():
            held[instance.classes[other]][other] = fraction
            if not fraction:
                del held[instance.classes[other]][other]
        for j in {r, *map(instance.classes.__getitem__, move)}:
            masses[j] = sum(held[j].values())
            top = list(map(held[j].get, heads[j][: ceil(masses[j])]))
            if len(top) != len(held[j]) or None in top or top[:-1].count(1) < len(top) - 1:
                yield holds(False, "each class holds the top of its ranking", step=step)
        for j, x in enumerate(map(run.real, positions[step - 1].tolist())):
            part = x - int(x)
            wanted = min(max(x - 1 - min(part, 1 - part), j == r), len(seen[j])) + 0 * x
            if abs(masses[j] - wanted) > abs(worst.lhs - worst.rhs):
                note = f"the mass of class {j}"
                worst = equal(run.real(masses[j]), wanted, step=step, note=note)
    worst.stands_for = len(instance.requests)
    yield worst


def _rounding_loss(run: PagingRun, found: Replayed) -> Iterator[Comparison]:
    weights = run.instance.class_weights
    # A replay at high precision may stop early, which would leave the table short.
    table = replay_with(run, found.model).table if run.precise else found.table
    free = run.real(sum(w * max(x - 1, 0) for w, x in zip(weights, found.model.x, strict=True)))
    inner = table[1:, COST] * run.real(weights[0])
    paid = np.cumsum(list(map(run.real, run.derived(fetch_costs)))) - free
    t = int(np.argmax(paid - ROUNDING_LOSS * inner))
    ratios = paid[inner > 0] / inner[inner > 0]
    seen = (max(ratios), ROUNDING_LOSS) if len(ratios) else None
    bound, note = ROUNDING_LOSS * inner[t], "the weight fetched, less the additive term"
    yield at_most(
        paid[t], bound, step=t + 1, note=note, constant=seen, stands_for=len(inner), scale=free
    )


def guarantee(k: int, weights: Sequence[Number], ln: Number) -> tuple[Number, Number]:
    """c and a such that the weight fetched is at most c OPT + a; `ln` is ln(l + 1), or more.

    The real cache costs 4 times the inner one, which costs 18 times the pseudo-cost. Theta charges
    that to the canonical optimum, which pays 3 times the optimum's fetches and evictions. At the
    start, Theta is at most (13 + 10 ln) (k + l) max w.
    """
    full = (k + len(weights)) * max(weights)
    ratio = ROUNDING_LOSS * 18 * 6 * offline_constant(THETA_MIX, ln)
    return ratio, ROUNDING_LOSS * (18 * (13 + 10 * ln) + 10) * full


def _competitive(run: PagingRun) -> Iterator[Comparison]:
    instance = run.instance
    weights = list(map(run.real, instance.class_weights))
    other = None if instance.cost == "fetch" else structs.replace(instance, cost="fetch")
    opt, cost = run.real(run.optimum(other)[0].lower), run.real(sum(run.derived(fetch_costs)))
    ratio, additive = guarantee(instance.k, weights, run.math.log(len(weights) + 1))
    step = len(instance.requests)
    yield at_most(cost, ratio * opt + additive, step=step, constant=(cost / opt, ratio))


CLAIMS = (
    wimp_claim(
        "canonical",
        "Definition 8",
        "Each class holds the top of its ranking. With the dummy page removed, its mass is "
        "max(1{i = r}, x_i - dist(x_i, Z)), or all of its pages seen so far if that is less.",
        _canonical,
        rule=True,
    ),
    wimp_claim(
        "rounding-loss",
        "Section 5.2",
        "The weight really fetched is at most 4 times the inner cost, plus sum w_i (x_i - 1) at "
        "the start. This bound is for the finite dummy loop, and is not in the paper.",
        resting_on(PATH, _rounding_loss),
    ),
    wimp_claim(
        "ratio",
        "Theorem 2, fractional",
        "The weight fetched is at most 432 (27 + 10 ln(l + 1)) OPT + "
        "(976 + 720 ln(l + 1)) (k + l) max w, which composes the constants of the other claims.",
        _competitive,
        series=DECLARED_SERIES,
    ),
)
