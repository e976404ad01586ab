"""The largest cycle ratio of a product graph, and longest paths in it.

For a slope c, sweeps raise each node's value toward the largest ALG - c * OPT of a path from it.
Either the values settle, and are a potential, or the edges that raised them close a cycle with a
ratio above c, which becomes the next slope. All of it is in integers.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import floor, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.search.graph import kernels
from certify.search.graph.hubs import HubSweeps, hub_sweeps
from certify.search.graph.product import LARGEST, UNREACHED, Product, TooLarge

Slope = tuple[int, int]  # its numerator and denominator

ANY = -1, 0
SWEEP_PIECE = 500_000  # nodes between looks at the clock
LOOPS_TRIED = 4
PATHS_TRIED = 8


class Edge(NamedTuple):
    """`landing` is the offline configuration before the move renames it."""

    node: int
    state: int
    configuration: int
    move: int  # its index within the state
    landing: int
    online: int
    offline: int


def _ratio(edges: list[Edge]) -> Fraction | None:
    """`None` if the offline player pays nothing."""
    offline = sum(edge.offline for edge in edges)
    return Fraction(sum(edge.online for edge in edges), offline) if offline else None


class Solver:
    def __init__(self, product: Product, tick: Callable[[str], None]) -> None:
        self.product, self._tick = product, tick
        self._value, self._after = np.zeros(product.nodes, np.int64), self._unset()
        self._parent = self._search(product.start, ANY)[1]
        self._nodes = np.flatnonzero(self._parent >= 0)[::-1].astype(np.int32)
        self.nodes, self.edges = len(self._nodes), product.edges_from(self._nodes)
        self._hubs = hub_sweeps(product)
        self.loop: list[Edge] = []  # the best cycle so far
        self.path: list[Edge] = []  # from the start, with a ratio that no cycle reaches

    def _unset(self) -> NDArray[np.int32]:
        return np.full(self.product.nodes, -1, np.int32)

    def _search(self, source: int, slope: Slope, goal: int = -1) -> tuple[Any, Any]:
        """The nodes in the order found, and each one's parent. Unless the slope is `ANY`, it takes
        only edges on which the values are tight."""
        order, parent = np.empty(self.product.nodes, np.int32), self._unset()
        arguments = int(source), self._value, *slope, order, parent, goal
        return order[: self.product.run(kernels.breadth_first, *arguments)], parent

    def _edge(self, node: int, target: int, slope: Slope) -> Edge:
        states, node0, move0, _, _, move, offline, landing, _, online, _, _ = self.product.plain
        p, q = (0, 0) if slope == ANY else slope
        edge = kernels.edge_between(self.product.plain, int(node), int(target), p, q)
        state, index = states[node], move[edge]
        cost = online[move0[state] + index]
        parts = node, state, node - node0[state], index, landing[edge], cost, offline[edge]
        return Edge(*map(int, parts))

    def _path(self, node: int, parent: Any, slope: Slope) -> list[Edge]:
        path = []
        while parent[node] != node:
            path.append(self._edge(parent[node], node, slope))
            node = parent[node]
        return path[::-1]

    def _sweep(self, slope: Fraction, hubs: HubSweeps | None) -> int:
        """0 if the values have settled."""
        tick = partial(self._tick, f"{self.nodes:,} pairs of states, trying the ratio {slope}")
        arguments = self._value, *slope.as_integer_ratio(), self._after
        if hubs:
            return hubs.sweep(tick, *arguments)
        risen = 0
        for start in range(0, self.nodes, SWEEP_PIECE):
            tick()
            piece = self._nodes[start : start + SWEEP_PIECE]
            risen += self.product.run(kernels.sweep, piece, *arguments)
        return risen

    def settle(self, slope: Fraction) -> bool:
        """Whether a potential exists for this slope. If not, `loop` beats it."""
        p, q = slope.numerator, slope.denominator
        longest, after = max(p, q) * self.product.dearest * self.nodes, self._after
        if 2 * longest >= LARGEST:
            raise TooLarge("the costs have too many digits")
        hubs = self._hubs if self._hubs and (self._hubs.rises + 1) * longest < LARGEST else None
        self._value[:], after[:] = 0, -1
        if hubs:
            self._value[self._parent < 0] = kernels.BEYOND
            hubs.restart()
        while self._sweep(slope, hubs):
            node = self.product.run(kernels.best_cycle, self._nodes, p, q, after, self._unset())
            if node >= 0:
                loop = [self._edge(node, after[node], (p, q))]
                while (other := after[loop[-1].node]) != node:
                    loop.append(self._edge(other, after[other], (p, q)))
                assert sum(q * edge.online - p * edge.offline for edge in loop) > 0
                self.loop = loop
                return False
        return True

    def loop_ratio(self) -> Fraction | None:
        """That of `loop`. If there is none it is 0, or for gains 1."""
        return _ratio(self.loop) if self.loop else Fraction(self.product.table.sign < 0)

    def maximise(self) -> Fraction | None:
        """The largest cycle ratio. Unless it is infinite, the values are its potential."""
        while (ratio := self.loop_ratio()) is not None and not self.settle(ratio):
            pass
        return ratio

    def tighten(self) -> None:
        """After `maximise`, go on to the ratio that needs no additive constant. Unless that is
        infinite, the values are its potential. If a cycle does not show it, `path` does."""
        ratio, sign = self.loop_ratio(), self.product.table.sign
        while ratio is not None and (paths := self.paths_above(ratio, Fraction(0))):
            self.path = max(paths, key=lambda p: inf if (r := _ratio(p)) is None else sign * r)
            if (ratio := _ratio(self.path)) is not None:
                self.settle(ratio)
        if ratio is not None and self.path:
            self.path = self._shortest_tight_path(ratio) or self.path

    def _shortest_tight_path(self, ratio: Fraction) -> list[Edge]:
        order, parent = self._search(self.product.start, terms := ratio.as_integer_ratio())
        paths = (self._path(end, parent, terms) for end in order[self._value[order] == 0])
        return next((path for path in paths if any(edge.offline for edge in path)), [])

    def potential(self) -> NDArray[np.int64]:
        return np.where(self._parent >= 0, self._value, UNREACHED)

    def paths_above(self, slope: Fraction, excess: Fraction) -> list[list[Edge]]:
        """After `settle`, paths from the start with ALG - slope * OPT > excess, if there are any:
        some short ones, and the worst."""
        order, parent = self._search(self.product.start, terms := slope.as_integer_ratio())
        gained = self._value[self.product.start] - self._value[order]
        least = min(floor(excess * slope.denominator * self.product.scale), LARGEST)
        ends = [*np.flatnonzero(gained > least)[:PATHS_TRIED], np.argmax(gained)]
        return [self._path(order[end], parent, terms) for end in ends if gained[end] > least]

    def short_loops(self) -> list[list[Edge]]:
        """After `maximise`, the shortest cycles of that ratio through a few edges of `loop`."""
        if (ratio := self.loop_ratio()) is None:
            self._value[:] = 0
        slope = (1, 0) if ratio is None else ratio.as_integer_ratio()
        steps = zip(self.loop, [*self.loop[1:], *self.loop[:1]], strict=True)
        paying = [
            (edge, later.node) for edge, later in steps if edge.online > 0 or edge.offline < 0
        ]
        loops = []
        for edge, target in paying[:: len(paying) // LOOPS_TRIED + 1]:
            _, parent = self._search(target, slope, edge.node)
            loops.append([edge, *self._path(edge.node, parent, slope)])
        return loops

    def lasso(self, loop: list[Edge]) -> tuple[list[Edge], list[Edge]]:
        """The shortest path from the start to the loop, and the loop from there."""
        nodes = np.array([edge.node for edge in loop])
        while not (arrived := nodes == self.product.start).any():
            nodes = self._parent[nodes]
        first = int(arrived.argmax())
        return self._path(loop[first].node, self._parent, ANY), loop[first:] + loop[:first]
