"""Runs an allocation algorithm, and derives legality and cost from the points that it visits.

Declare your own as a `certify.Algorithm` whose `problem` is one of those in `models`, such as
`SOFT_ALLOCATION`. It is built as `Policy(weights, start)`, and `request(request)` returns its new
point. That must sum to exactly 1, so use integers or fractions. A request has `direction`, `floor`,
`points`, `cost(z)` and `corners()`. Checking a deterministic algorithm with `--claim
myopic/soft-allocation-lower-bound` plays the adversary of Proposition 11 against it.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

from msgspec import Struct

from certify.core.chance import Chance
from certify.core.claims import Comparison, at_most, holds
from certify.core.errors import TraceError
from certify.core.exact import Exact, Real, simplest
from certify.core.problem import Algorithm
from certify.core.run import Run
from certify.problems.allocation.instance import AllocationInstance, Point, in_simplex
from certify.problems.policies import build_policy, serve


class AllocationTrace(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """The point after each request, and what the algorithm's `trace()` then returned."""

    points: Sequence[Sequence[Exact]]
    states: list[Any] | None = None


AllocationRun: TypeAlias = Run[AllocationInstance, AllocationTrace]


def start(algorithm: Algorithm, instance: AllocationInstance, chance: Chance) -> Any:
    """`Policy(weights, start)`, whose `request(request)` returns its new point."""
    return build_policy(algorithm, tuple(instance.weights), instance.origin, chance=chance)


def play(algorithm: Algorithm, instance: AllocationInstance, chance: Chance) -> AllocationTrace:
    """A float in a point counts as the rational that it is."""
    policy = start(algorithm, instance, chance)
    points, states = serve(policy, instance.requests, lambda point: list(map(simplest, point)))
    return AllocationTrace(points=points, states=states)


def legal(run: AllocationRun) -> Iterator[Comparison]:
    instance, points = run.instance, run.trace.points
    if len(points) != len(instance.requests):
        raise TraceError("the trace must have one point per request")
    for step, (request, point) in enumerate(zip(instance.requests, points, strict=True), 1):
        if not in_simplex(point, len(instance.weights)):
            yield holds(False, "the coordinates are non-negative and sum to exactly 1", step=step)
        yield at_most(request.floor, point[request.direction], step=step, note="floor <= x_r")


def distance(weights: Sequence[Exact], a: Point, b: Point) -> Exact:
    return sum(
        w * (p - q if p > q else q - p) for w, p, q in zip(weights, a, b, strict=True) if p != q
    )


def step_costs(instance: AllocationInstance, points: Sequence[Point]) -> list[Exact]:
    """Movement plus service at each step of a legal schedule."""
    moves = pairwise([instance.origin, *points])
    return [
        distance(instance.weights, before, after) + request.cost(after[request.direction])
        for request, (before, after) in zip(instance.requests, moves, strict=True)
    ]


def online_costs(run: AllocationRun) -> list[Exact]:
    return step_costs(run.instance, run.trace.points)


def cost(run: AllocationRun) -> Exact:
    return simplest(sum(run.derived(online_costs)))


def series(run: AllocationRun) -> dict[str, Sequence[Real]]:
    return {"cost": list(accumulate(run.derived(online_costs)))}
