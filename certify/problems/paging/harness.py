"""Runs a paging policy, showing it no more than its information model allows."""

from array import array
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from operator import index
from typing import Any, Literal, TypeAlias

import numpy as np
from msgspec import structs

from certify.core import codec
from certify.core.chance import Chance
from certify.core.problem import Algorithm
from certify.problems.paging.ids import with_own_ids
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.order import GlobalOrder, NextRequestOrder
from certify.problems.paging.own_policy import MappingPolicy, is_mapping
from certify.problems.paging.trace import PagingTrace, trace_of_victims
from certify.problems.policies import build_policy, require_request
from certify.running.supervision.faults import Crash, Hang

Model: TypeAlias = Literal[
    "paging", "weighted-paging", "myopic-paging", "global-myopic-paging", "unweighted-myopic-paging"
]
SHORTCUT_FROM = 400_000  # requests
SCAN_UP_TO = 32  # a mapping this small is read whole after each request
MOST_SCANNED = 2_000_000  # and so is a larger one, if that reads no more keys than this in the run
Move: TypeAlias = list[int] | dict[int, Any]


def start(
    algorithm: Algorithm,
    instance: PagingInstance,
    chance: Chance,
    adapt: Callable[[Any], Any] = lambda policy: policy,
) -> tuple[Any, Callable[[int, int], Move]]:
    """Build the policy. Also return `serve(page, due)`, which requests a page that is next due
    at `due`, and returns the pages evicted or the fractions changed.

        paging                    Policy(k).request(page)
        weighted-paging           Policy(k).request(page, weight)
        myopic-paging             Policy(k, class_weights).request(page, order)
        global-myopic-paging      the same, with an order in which classes can be merged
        unweighted-myopic-paging  the same, with all pages in one class of weight 1
    """
    model, k, weights = algorithm.problem.name, instance.k, instance.weights

    def build(*arguments: Any, told: tuple[str, ...]) -> Any:
        policy = adapt(build_policy(algorithm, *arguments, chance=chance))
        require_request(policy, *told)
        if instance.overwrite and isinstance(policy, MappingPolicy):
            policy.overwrites = True
        return with_own_ids(policy, instance.names)

    if model == "paging":
        policy = build(k, told=("page",))
        return policy, lambda page, _: as_move(policy.request(page))
    if model == "weighted-paging":
        policy = build(k, told=("page", "weight"))
        return policy, lambda page, _: as_move(policy.request(page, weights[page]))
    weighted = model != "unweighted-myopic-paging"
    class_weights = tuple(instance.class_weights) if weighted else (1,)
    policy = build(k, class_weights, told=("page", "order"))
    due = array("q", instance.first_requests)
    kind = GlobalOrder if model == "global-myopic-paging" else NextRequestOrder
    order = kind(instance.classes if weighted else [0] * len(weights), due)

    def serve(page: int, following: int) -> Move:
        due[page] = following
        return as_move(policy.request(page, order))

    return policy, serve


def _watching(algorithm: Algorithm, instance: PagingInstance) -> Callable[[Any], Any] | None:
    """What to put around the policy, if it is a mapping that is too slow to read."""
    k, pages = instance.k, len(instance.weights)
    slow = min(k, pages) * len(instance.requests) > MOST_SCANNED
    if slow and k > SCAN_UP_TO and is_mapping(algorithm, k):
        from certify.problems.paging.watched_mapping import WatchedMapping, ignores_values

        if ignores_values(lambda: build_policy(algorithm, k, chance=Chance()), min(k + 1, pages)):
            return WatchedMapping
    return None


def as_move(returned: object) -> Move:
    """A copy of what `request` returned, so that the policy cannot change it later."""
    if type(returned) is list:
        return [*map(index, returned)]
    if isinstance(returned, (dict, Mapping)):
        for fraction in returned.values():
            if not isinstance(fraction, (float, int, Real)):
                raise TypeError("request() returned a fraction that is not a number")
        return {index(page): fraction for page, fraction in returned.items()}
    if not isinstance(returned, Iterable):
        raise TypeError(f"request() must return a list of the pages evicted, not {returned!r}")
    return [index(page) for page in returned]


def play(algorithm: Algorithm, instance: PagingInstance, chance: Chance) -> PagingTrace:
    # A subclass does not inherit the shortcut, since it may serve requests differently.
    shortcut = getattr(algorithm.build, "__dict__", {}).get("_serve_all")
    if shortcut and len(instance.requests) >= SHORTCUT_FROM:
        length = len(instance.requests) // 50
        prefix = structs.replace(instance, requests=instance.requests[:length])
        # If the prefix does not fill the cache it tests no eviction, so a smaller one does that.
        pages = len(set(prefix.requests))
        for k in [instance.k] if pages > instance.k else [max(pages // 2, 1), instance.k]:
            victims = np.full(len(instance.requests), -1, np.int64)
            shortcut(k, instance.request_array, victims)
            expected = _one_by_one(algorithm, structs.replace(prefix, k=k), chance)
            found = trace_of_victims(victims[:length])
            found = found if len(found.evicted) else PagingTrace()
            if pages < 2 or codec.encode(found) != codec.encode(expected):
                break
        else:
            return trace_of_victims(victims)
    return _one_by_one(algorithm, instance, chance)


def _one_by_one(algorithm: Algorithm, instance: PagingInstance, chance: Chance) -> PagingTrace:
    if adapt := _watching(algorithm, instance):
        try:
            return _served(instance, *start(algorithm, instance, chance, adapt))
        except (Hang, Crash):
            raise
        except Exception:
            pass  # it may object to the watching values only late, which is no fault of its own
    return _served(instance, *start(algorithm, instance, chance))


def _served(
    instance: PagingInstance, policy: Any, serve: Callable[[int, int], Move]
) -> PagingTrace:
    snapshot = getattr(policy, "trace", None)
    evicted_at: list[int] = []
    evicted: list[int] = []
    held: list[dict[int, Any]] = []
    states: list[Any] = []
    requests = zip(instance.request_array.tolist(), instance.next_requests.tolist(), strict=True)
    for step, (page, due) in enumerate(requests, 1):
        try:
            move = serve(page, due)
            if callable(snapshot):
                states.append(snapshot())
        except Exception as error:
            error.add_note(f"(at request {step})")
            raise
        if isinstance(move, dict):
            held.append(move)
        elif move:
            evicted += move
            evicted_at += [step] * len(move)
    return PagingTrace(
        evicted_at=evicted_at or (), evicted=evicted or (), held=held or None, states=states or None
    )
