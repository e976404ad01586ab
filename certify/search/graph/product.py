"""The graph of pairs of an online state and an offline configuration, and potentials on it.

Its edges are never stored. They are those of each state's shape, renamed by the state's moves.
"""

from collections.abc import Callable
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np

from certify.core.errors import Rejected
from certify.problems.table import Table
from certify.running.compiled import Array, compiled
from certify.running.threads import side_by_side
from certify.search.graph import kernels

UNREACHED = -1
LARGEST = 2**61  # sums of three such numbers fit in 64 bits
COMPILE_FROM = 150_000  # edges
PIECE = 1_000_000  # edges that a thread takes at a time


class TooLarge(Rejected):
    """The numbers do not fit in 64 bits."""


def indices(*parts: Array) -> Array:
    return np.concatenate(parts).astype(np.uint32)


def _viewed(argument: Any) -> Any:
    """Python reads a memory view several times faster than an array."""
    if isinstance(argument, tuple):
        return tuple(map(_viewed, argument))
    return argument.data if isinstance(argument, np.ndarray) else argument


class Product:
    """Nodes and moves are numbered through, state by state. Costs are in units of 1 / `scale`.
    A gain is a negative cost, so ALG - slope * OPT is always what the adversary wants large."""

    def __init__(self, table: Table) -> None:
        setting, states = table.setting, table.states
        self.table = table
        costs = {move.cost for state in states for move in state.moves if move}
        self.scale = lcm(setting.scale, *(cost.denominator for cost in costs))
        self.dearest = int(max(setting.dearest, *costs, 1) * self.scale)
        if self.dearest >= 2**31:
            raise TooLarge("the costs have too many digits")
        sizes = {pages: setting.size(pages) for pages in {state.pages for state in states}}
        self.shapes = {pages: setting.shape(pages, self.scale) for pages in sorted(sizes)}
        if table.sign < 0:
            self.shapes = {pages: s._replace(cost=-s.cost) for pages, s in self.shapes.items()}
        self.first_node = np.cumsum([0, *(sizes[state.pages] for state in states)])
        self.first_move = np.cumsum([0, *(setting.move_count(state.pages) for state in states)])
        self.nodes, self.start = int(self.first_node[-1]), setting.start

        offsets: dict[tuple[int, tuple[int, ...]], int] = {}
        renamed = [np.zeros(1, np.uint32)]
        stored = 1
        rows = []
        for state in states:
            for move in map(state.move, range(setting.move_count(state.pages))):
                if move is None:
                    rows.append((UNREACHED, 0, 0))
                    continue
                if (key := (state.pages, move.renaming)) not in offsets:
                    landings = self.shapes[state.pages].landings
                    renamed.append(setting.rename(landings, move.renaming).astype(np.uint32))
                    offsets[key], stored = stored, stored + len(landings)
                rows.append((move.target, table.sign * int(move.cost * self.scale), offsets[key]))
        # For each move: its target state, its cost, and where its renaming starts in `renamed`.
        self.target, cost, renaming = np.array(rows, np.int64).T.copy()
        self.graph = self._laid_out(cost, renaming, np.concatenate(renamed))
        self.edges = np.array([len(self.shapes[state.pages].source) for state in states])
        self._large = self.edges.sum() >= COMPILE_FROM
        self.plain = _viewed(self.graph) if self._large else [a.tolist() for a in self.graph]

    def _laid_out(self, cost: Array, renaming: Array, renamed: Array) -> tuple[Array, ...]:
        """As the kernels take it."""
        states, shapes = self.table.states, self.shapes.values()
        first_row: dict[int, int] = {}
        first_edge: list[Array] = []
        edges = 0
        for pages, shape in self.shapes.items():
            first_row[pages] = sum(map(len, first_edge))
            rows = np.arange(self.table.setting.size(pages) + 1)
            first_edge.append(edges + np.searchsorted(shape.source, rows))
            edges += len(shape.source)
        if max(self.nodes, edges, len(renamed)) >= 2**31:
            raise TooLarge("the graph has too many pairs of states")
        return (
            np.repeat(np.arange(len(states), dtype=np.uint32), np.diff(self.first_node)),
            indices(self.first_node),
            indices(self.first_move),
            np.array([first_row[state.pages] for state in states]),
            indices(*first_edge),
            indices(*(shape.move for shape in shapes)),
            np.concatenate([shape.cost for shape in shapes]).astype(np.int32),
            indices(*(shape.landing for shape in shapes)),
            np.where(self.target < 0, -1, self.first_node[self.target]).astype(np.int32),
            cost,
            indices(renaming),
            renamed,
        )

    def edges_from(self, nodes: Array) -> int:
        state, first_node, _, first_row, first_edge = self.graph[:5]
        shift, degree = first_row - first_node[:-1], np.diff(first_edge)
        parts = np.array_split(nodes, 1 + len(nodes) // PIECE)
        return sum(int(degree[shift[state[part]] + part].sum()) for part in parts)

    def run(self, kernel: Callable[..., int], *arguments: Any) -> int:
        """The kernel's result on this graph."""
        if self._large:
            return int(compiled(kernel, threaded=True)(self.graph, *arguments))
        return int(kernel(self.plain, *map(_viewed, arguments)))

    def pieces(self, states: Array) -> list[Array]:
        """These states, divided for `run_on_cores`."""
        return np.split(states, 1 + np.flatnonzero(np.diff(self.edges[states].cumsum() // PIECE)))

    def run_on_cores(
        self, kernel: Callable[..., int], pieces: list[Array], *arguments: Any
    ) -> list[int]:
        """Its result on each piece."""
        if len(pieces) > 1:  # any compiling is done in this thread, which can be interrupted
            self.run(kernel, pieces[0][:0], *arguments)
        return side_by_side(lambda piece: self.run(kernel, piece, *arguments), pieces)

    def check_potential(self, potential: Array, slope: Fraction) -> Fraction:
        """The additive constant b with which the potential proves ALG <= slope * OPT + b.

        The potential is in units of 1 / (scale * the slope's denominator). Wherever it is not
        `UNREACHED` it must be non-negative, and on every edge fall by at least ALG - slope * OPT.
        """
        p, q = slope.numerator, slope.denominator
        if p < 0 or max(p, q) * self.dearest >= LARGEST or potential.max() >= LARGEST:
            raise TooLarge("the slope or the potential is out of range")
        if not self.table.complete or potential.min() < UNREACHED or potential[self.start] < 0:
            raise Rejected("the table is incomplete, or the potential is negative")
        moving = np.flatnonzero([bool(s.moves) for s in self.table.states])  # not at the `length`
        if len(potential) != self.nodes:
            raise Rejected("the potential is for another table")
        for state in self.run_on_cores(kernels.unpaid, self.pieces(moving), potential, p, q):
            if state >= 0:
                raise Rejected(f"the potential does not pay for a move out of state {state}")
        return Fraction(int(potential[self.start]), q * self.scale)
