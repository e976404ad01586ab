"""Runs compiled kernels on all the cores.

No thread outlives the call that starts it, so a later fork finds no lock held.
"""

import os
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Thread
from typing import TypeVar

P = TypeVar("P")
V = TypeVar("V")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def side_by_side(work: Callable[[P], V], pieces: Sequence[P]) -> list[V]:
    """`work` on each piece, none of which may write what another reads. This thread takes its
    share, and after an error or an interrupt only the pieces under way are finished."""
    waiting, done, errors = deque(enumerate(pieces)), dict[int, V](), list[BaseException]()

    def take_pieces() -> None:
        while True:
            try:
                place, piece = waiting.popleft()
            except IndexError:
                return
            done[place] = work(piece)

    def assist() -> None:
        try:
            take_pieces()
        except BaseException as error:
            errors.append(error)
            waiting.clear()

    threads = []
    try:
        with suppress(RuntimeError):  # the system allows no more threads
            for _ in range(min(cores(), len(pieces)) - 1):
                (thread := Thread(target=assist, daemon=True)).start()
                threads.append(thread)
        take_pieces()
    finally:
        waiting.clear()
        for thread in threads:
            thread.join()
    if errors:
        raise errors[0]
    return [done[place] for place in range(len(pieces))]
