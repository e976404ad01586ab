"""Keeps a hot loop away from the edges of CPython's stack.

CPython stores frames in blocks of 16 KB, and many releases map and unmap a block on every call that
crosses an edge. A loop at an unlucky depth then takes three times as long. A frame too large for a
block gets one of the next power of two, and the calls below it use the rest.
"""

from collections.abc import Callable
from typing import TypeVar

V = TypeVar("V")


def with_room(compute: Callable[[], V]) -> V:
    return compute()


with_room.__code__ = with_room.__code__.replace(co_stacksize=1 << 15)
