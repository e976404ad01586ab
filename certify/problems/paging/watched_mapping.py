"""Follows a large cache that acts as a dict, without reading all its keys after each request.

Each page is given a value that says when the cache lets go of it, in place of `None`. A cache may
refuse such a value, or measure it, so two spare ones are first filled to see that it does neither.
If its `len` is wrong, an eviction may be noticed up to k requests late.
"""

from collections.abc import Callable, Hashable

from certify.problems.paging.own_policy import MappingPolicy


class _Value:
    __slots__ = ("dropped", "page")

    def __init__(self, page: Hashable, dropped: list[Hashable]) -> None:
        self.page, self.dropped = page, dropped

    def __del__(self) -> None:
        self.dropped.append(self.page)


class WatchedMapping(MappingPolicy):
    """The values dropped name the pages evicted. The keys are read after all if the cache's length
    does not confirm that, and once in every k requests in case the length is wrong."""

    def __init__(self, plain: MappingPolicy) -> None:
        super().__init__(lambda _: plain.mapping, plain.k)
        self.dropped: list[Hashable] = []
        self.served = 0

    def _value(self, page: Hashable) -> object:
        return _Value(page, self.dropped)

    def _evicted(self) -> list[Hashable]:
        size, held = len(self.mapping), self.held  # `len` may itself remove what has expired
        gone = [p for p in dict.fromkeys(self.dropped) if p in held and p not in self.mapping]
        self.dropped.clear()
        self.served += 1
        if size != len(held) - len(gone) or size > self.k or self.served % self.k == 0:
            return super()._evicted()
        gone.sort(key=held.__getitem__)
        for page in gone:
            del held[page]
        return gone


def ignores_values(build: Callable[[], MappingPolicy], pages: int) -> bool:
    """Whether as many of these pages stay in the cache with the watching values as with `None`."""

    def size(policy: MappingPolicy) -> int:
        for page in range(pages):
            policy.mapping[page] = policy._value(page)
            if page in policy.mapping:
                policy.mapping[page]
        return len(policy.mapping)

    try:
        return size(build()) == size(WatchedMapping(build()))
    except Exception:
        return False
