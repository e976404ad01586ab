"""Builds the work-function graph of k servers on a circle, from every start, beside plain NumPy.

    python benchmarks/work_functions.py

Both sides are given the distances between configurations, and are timed after a warm-up, by
processor time. They must find the same number of work functions. Small graphs gain nothing,
because they are built in plain Python to spare the loading of Numba.
"""

import time
from collections.abc import Callable
from itertools import combinations_with_replacement, permutations

import numpy as np

from certify.core.coverage import Extent
from certify.problems.games.arena import Arena, tabulate
from certify.search.best.work import WorkGraph

Servers = tuple[int, ...]


def circle(k: int, n: int) -> tuple[list[Servers], np.ndarray]:
    """The configurations, and the least cost of moving from each to each."""
    configurations = list(combinations_with_replacement(range(n), k))
    points = np.array(configurations)
    gaps = (abs(points[:, None] - points[None, :, order]) for order in permutations(range(k)))
    return configurations, np.min([np.minimum(gap, n - gap).sum(axis=2) for gap in gaps], axis=0)


def plain_search(configurations: list[Servers], distance: np.ndarray, n: int) -> int:
    """w'(X) is the least, over the servers x of X, of w(X - x + r) + d(x, r)."""
    number = {servers: i for i, servers in enumerate(configurations)}
    steps = []
    for r in range(n):
        moved = [[(*X[:i], r, *X[i + 1 :]) for i in range(len(X))] for X in configurations]
        sources = np.array([[number[tuple(sorted(each))] for each in row] for row in moved]).T
        steps.append((sources, distance[sources, np.arange(len(configurations))].astype(np.int8)))
    waiting = list(distance.astype(np.int8))
    seen = {work.tobytes() for work in waiting}
    for work in waiting:
        for sources, costs in steps:
            following = (work[sources] + costs).min(axis=0)
            following -= following.min()
            if (key := following.tobytes()) not in seen:
                seen.add(key)
                waiting.append(following)
    return len(seen)


def arena_of(configurations: list[Servers], distance: np.ndarray, n: int, symmetric: bool) -> Arena:
    costs = dict(zip(configurations, distance.tolist(), strict=True))

    def moves(before: Servers, point: int) -> list[tuple[Servers, int]]:
        return [
            pair for pair in zip(configurations, costs[before], strict=True) if point in pair[0]
        ]

    maps: list[Callable[[int], int]] = [lambda p: (p + 1) % n, lambda p: -p % n]
    renamings = [(lambda X, f=f: tuple(sorted(map(f, X))), f) for f in maps if symmetric]
    return tabulate(Extent(), configurations[0], range(n), moves, renamings)


def our_search(arena: Arena) -> int:
    """A start is a node of its own, so one that is also reached later must not count twice."""
    starts = range(len(arena.moves))
    graph = WorkGraph(arena, lambda _: None, 10**6, starts)
    later = graph.values[len(starts) :]
    several = (later < later.max()).sum(axis=1) > 1
    return len(starts) + int(np.array(graph.orbits[len(starts) :])[several].sum())


def timed(work: Callable[..., int], *arguments: object) -> tuple[int, float]:
    runs = []
    for _ in range(3):
        start = time.process_time()
        runs.append((work(*arguments), time.process_time() - start))
    return min(runs)


def main() -> None:
    print("| Servers | Points | Work functions | Plain NumPy | Ours | With no symmetry |")
    print("|---|---|---|---|---|---|")
    for k, n in [(3, 6), (3, 8), (4, 6), (4, 8)]:
        configurations, distance = circle(k, n)
        count, seconds = timed(plain_search, configurations, distance, n)
        cells = [k, n, f"{count:,}", f"{seconds:.2f} s"]
        for symmetric in (True, False):
            found, ours = timed(our_search, arena_of(configurations, distance, n, symmetric))
            assert found == count, (found, count)
            cells.append(f"{seconds / ours:.1f} times as fast")
        print("|", " | ".join(map(str, cells)), "|")


if __name__ == "__main__":
    main()
