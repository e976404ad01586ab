"""Request sequences that repeat a cycle, for any problem whose instances list `requests`."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from msgspec import structs


def with_requests(instance: Any, requests: Sequence[Any]) -> Any:
    return structs.replace(instance, requests=list(requests))


class Periodic(NamedTuple):
    """`instance` supplies all but the requests."""

    instance: Any
    prefix: list[Any]
    cycle: list[Any]

    def laps(self, count: int) -> Any:
        return with_requests(self.instance, self.prefix + self.cycle * count)

    def cut(self, length: int) -> Any:
        """The instance with the first `length` requests."""
        requests = self.prefix + self.cycle * (length // len(self.cycle) + 1)
        return with_requests(self.instance, requests[:length])


def folded(instance: Any, requests: list[Any]) -> Periodic:
    """The cycle in which the requests end, or else their second half."""
    half = len(requests) // 2
    for period in range(1, half // 2 + 1):
        if requests[half + period :] == requests[half:-period]:
            while half and requests[half - 1] == requests[half - 1 + period]:
                half -= 1
            return Periodic(instance, requests[:half], requests[half : half + period])
    return Periodic(instance, requests[:half], requests[half:])
