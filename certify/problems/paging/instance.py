"""The instance that classic, weighted and myopic paging share."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from msgspec import Struct, structs
from numpy.typing import NDArray

from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.running.compiled import run_kernel

MAX_K = 10**9


def _link(requests: Any, upcoming: Any, following: Any) -> None:
    for t in range(len(requests) - 1, -1, -1):
        following[t] = upcoming[requests[t]] or len(requests) + t
        upcoming[requests[t]] = t


class PagingInstance(
    Struct, kw_only=True, frozen=True, dict=True, omit_defaults=True, forbid_unknown_fields=True
):
    """Pages are numbered from 0, and the cache starts empty.

    `rival` steers an offline schedule that is legal but need not be good, for claims that hold
    against any schedule: see `schedules.rival_schedule`. With `overwrite`, a cache that acts as a
    dict has the key written on a hit, and not read. For `bypass`, see the module of that name.
    """

    k: int
    weights: Sequence[Exact]
    requests: Sequence[int]
    cost: Literal["fetch", "evict"] = "fetch"
    names: Sequence[str] | None = None
    rival: Sequence[int] | None = None
    overwrite: bool = False
    bypass: ClassVar[bool] = False

    @cached_property
    def class_weights(self) -> list[Exact]:
        """The distinct weights, lightest first."""
        return sorted(set(self.weights))

    @cached_property
    def classes(self) -> list[int]:
        """Each page's index in `class_weights`."""
        index = {weight: i for i, weight in enumerate(self.class_weights)}
        return [index[weight] for weight in self.weights]

    @cached_property
    def request_array(self) -> NDArray[np.int64]:
        return np.asarray(self.requests, dtype=np.int64)

    @cached_property
    def next_requests(self) -> NDArray[np.int64]:
        """For each request, the index of the next one to its page.

        After its last request, at index t, a page counts as due at T + t, where T is the length.
        This is the one tie-break that every copy of Belady's rule shares.
        """
        following = np.empty(len(self.requests), np.int64)
        upcoming = np.zeros(len(self.weights), np.int64)
        run_kernel(_link, len(following), self.request_array, upcoming, following)
        return following

    @cached_property
    def first_requests(self) -> list[int]:
        """When each page is first due. One that is never requested comes after all others."""
        length = len(self.requests)
        first = np.arange(len(self.weights), dtype=np.int64) + 2 * length
        np.minimum.at(first, self.request_array, np.arange(length))
        return list(first.tolist())

    def with_cache(self, k: int, cost: Literal["fetch", "evict"]) -> "PagingInstance":
        """The same requests, with no names or rival, sharing what has been worked out of them."""
        other = PagingInstance(k=k, weights=self.weights, requests=self.requests, cost=cost)
        vars(other).update(vars(self))
        return other

    def name(self, page: int) -> str | int:
        return self.names[page] if self.names else page


def validate(instance: PagingInstance) -> None:
    pages = len(instance.weights)
    if not 1 <= instance.k <= MAX_K:
        raise CertifyError(f"k must be between 1 and {MAX_K}, not {instance.k}")
    if not len(instance.requests):
        raise CertifyError("there are no requests")
    if instance.names is not None and not len(set(instance.names)) == len(instance.names) == pages:
        raise CertifyError(f"`names` must give each of the {pages} pages a name of its own")
    if pages and instance.class_weights[0] < 0:
        page = list(instance.weights).index(instance.class_weights[0])
        raise CertifyError(f"page {instance.name(page)!r} has a negative weight")
    try:
        in_range = instance.request_array.min() >= 0 and instance.request_array.max() < pages
    except OverflowError:
        in_range = False
    if not in_range:
        step, page = next((t, p) for t, p in enumerate(instance.requests, 1) if not 0 <= p < pages)
        raise CertifyError(f"request {step} is to page {page}, which has no weight")


def parameters(instance: PagingInstance) -> dict[str, Exact]:
    return {"k": instance.k, "n": len(instance.weights), "l": len(instance.class_weights)}


def restart(instance: PagingInstance) -> Exact:
    """The most that emptying the cache can cost."""
    return sum(sorted(instance.weights)[-instance.k :]) if instance.cost == "evict" else 0


def literal_requests(instance: PagingInstance) -> list[str | int]:
    return [instance.name(int(page)) for page in instance.requests]


def smaller(instance: PagingInstance) -> Iterator[PagingInstance]:
    """Fewer pages, fewer requests, a smaller cache, no rival, smaller weights."""
    from certify.core.shrinking import without_blocks  # which the verifier does not load

    requests = list(instance.request_array.tolist())
    used = list(dict.fromkeys(requests))
    if used != list(range(len(instance.weights))):
        number = {page: i for i, page in enumerate(used)}
        yield structs.replace(
            instance,
            weights=[instance.weights[page] for page in used],
            names=instance.names and [instance.names[page] for page in used],
            requests=[number[page] for page in requests],
        )
    for fewer in without_blocks(requests):
        yield structs.replace(instance, requests=fewer)
    for k in sorted({instance.k // 2, instance.k - 1} - {0}):
        yield structs.replace(instance, k=k)
    if len(used) > 1:
        for page in used:
            fewer = [other for other in requests if other != page]
            for k in sorted({instance.k - 1, instance.k} - {0}):
                yield structs.replace(instance, requests=fewer, k=k)
    if instance.overwrite:
        yield structs.replace(instance, overwrite=False)
    if instance.rival is not None:
        yield structs.replace(instance, rival=None)
        for fewer in without_blocks(instance.rival):
            yield structs.replace(instance, rival=fewer)
    for old in instance.class_weights:
        for new in sorted({1, old // 2, old // 1 - 1}):
            if 0 < new < old:
                weights = [new if weight == old else weight for weight in instance.weights]
                yield structs.replace(instance, weights=weights)
