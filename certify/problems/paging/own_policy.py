"""Makes an algorithm of what a user names: a policy with a `request` method, a cache that acts as
a dict, or a function that returns either.

A function is first called with a sample size, to see which it returns. A cache whose entry expires
between two requests is refused, since that miss could not be counted.

The LRU caches of cachetools, pylru, lru-dict, cachebox and boltons all work unchanged.
"""

import inspect
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from certify.core.chance import Chance
from certify.core.errors import CertifyError
from certify.core.problem import Algorithm, Problem
from certify.problems.policies import build_policy, not_a_policy
from certify.running import registry
from certify.running.audit import marks
from certify.running.user_code import takes_chance

SAMPLE_SIZES = (8, 1024, 1)  # with which a factory is called, to see what it makes


@marks.adapter("mapping")
class MappingPolicy:
    """A size-bounded mapping, such as `cachetools.LRUCache`, as a policy. Its keys are read after
    each request."""

    overwrites = False  # whether a hit writes its key, and does not read it

    def __init__(self, build: Callable[[int], Any], k: int) -> None:
        self.mapping = build(k)
        self.k, self.held = k, dict[Hashable, int]()  # each page's place in order
        if next(iter(self._keys()), self) is not self:
            raise CertifyError(
                f"the {type(self.mapping).__name__} must be new and empty for each run"
            )

    def request(self, page: Hashable) -> list[Hashable]:
        if (page in self.mapping) != (page in self.held):
            raise CertifyError(
                f"the {type(self.mapping).__name__} gained or lost page {page} between two "
                "requests, so its misses cannot be counted. If its entries expire, give it a "
                "longer time to live, or a timer that stands still"
            )
        if page in self.held and not self.overwrites:
            self.mapping[page]
        else:
            self.mapping[page] = self._value(page)
            self.held.setdefault(page, next(reversed(self.held.values()), 0) + 1)
        return self._evicted()

    def _value(self, page: Hashable) -> object:
        return None

    def _evicted(self) -> list[Hashable]:
        before, self.held = self.held, dict(zip(self._keys(), count()))
        return [other for other in before if other not in self.held]

    def _keys(self) -> Any:
        return self.mapping if hasattr(self.mapping, "__iter__") else self.mapping.keys()


def acts_as_dict(value: object) -> bool:
    has = partial(hasattr, type(value))
    lists_keys = has("keys") or (has("__iter__") and not isinstance(value, Sequence))
    return lists_keys and has("__getitem__") and has("__setitem__")


def _sample(build: Callable[..., Any]) -> object:
    """One of the objects that `build` makes, or `None` if it refuses the usual arguments."""
    named = {"chance": Chance()} if takes_chance(build) else {}
    for told in [*((k,) for k in SAMPLE_SIZES), (SAMPLE_SIZES[0], (1,))]:
        with suppress(Exception, SystemExit):
            return build(*told, **named)
    return None


def _policy_or_mapping(build: Callable[..., Any], k: int, **named: Any) -> Any:
    made = build(k, **named)
    if hasattr(made, "request"):
        return made
    if not acts_as_dict(made):
        raise not_a_policy(made)
    return MappingPolicy(lambda _: made, k)


def is_mapping(algorithm: Algorithm, k: int) -> bool:
    """Whether it is a cache that acts as a dict. One that cannot be built is left for a run."""
    if getattr(algorithm.build, "func", None) is _policy_or_mapping:
        with suppress(Exception, SystemExit):
            return isinstance(build_policy(algorithm, k, chance=Chance()), MappingPolicy)
    return False


def overwriting(build: Callable[..., Any], *told: Any, **named: Any) -> Any:
    """What `build` makes. If that is a mapping, a hit writes its key."""
    policy = build(*told, **named)
    if isinstance(policy, MappingPolicy):
        policy.overwrites = True
    return policy


def adopt(build: Callable[..., Any]) -> tuple[Problem, Callable[..., Any]]:
    """The name of `request`'s second parameter, `weight` or `order`, chooses the problem."""
    maker = build
    while isinstance(maker, partial):
        maker = maker.func
    request = getattr(maker, "request", None)
    if request is None:
        made = _sample(build)
        if (request := getattr(made, "request", None)) is None:
            if made is not None and not acts_as_dict(made):
                raise not_a_policy(made)
            return registry.problem("paging"), partial(_policy_or_mapping, build)
    asked = inspect.signature(request).parameters if callable(request) else {}
    kind = "myopic-" if "order" in asked else "weighted-" if "weight" in asked else ""
    return registry.problem(f"{kind}paging"), build
