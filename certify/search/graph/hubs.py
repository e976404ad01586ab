"""Sweeps for a large paging graph, which take fewer steps than it has edges, on all the cores.

An offline cache that misses makes room, and then loads the request. Between the two it is at a
*hub*: the pages that it keeps. Many caches share each hub, and of all the requests that can follow
there, only the adversary's best matters to any of them. So a sweep takes a *link* for each victim
and a *step* for each request, where the graph has an edge for each combination of the two. That
adds ways to pay for a page that the cache holds, but the free edge to the same node dominates them.

No proof rests on this. Cycles are read off the product's own edges, and potentials checked on them.
"""

from collections.abc import Callable
from itertools import chain, groupby
from typing import Any

import numpy as np

from certify.problems.paging.game.setting import PagingSetting
from certify.running.compiled import Array
from certify.search.graph import kernels
from certify.search.graph.product import Product, indices

HUBS_FROM = 4_000_000  # edges
REUSE = 8  # states for each shape, by edges. Laying out its hubs costs many plain sweeps of it.


class HubSweeps:
    """Each sweep has the effect of taking the states from last to first and then back, whatever
    the cores. Going back is for the paths that run against that order."""

    def __init__(self, product: Product, setting: PagingSetting) -> None:
        self._product, self._hubs = product, _laid_out(product, setting)
        rounds = _rounds(product)
        self._ways = rounds, [[piece[::-1].copy() for piece in pieces] for pieces in rounds[::-1]]
        self._stale = np.ones(len(product.target), np.bool_)
        # The most edges by which a sweep can lengthen a path, for each node.
        self.rises = 2 * (1 + int(np.diff(product.first_move).max()))

    def restart(self) -> None:
        self._stale[:] = True

    def sweep(self, tick: Callable[[], None], *arguments: Any) -> int:
        """The arguments are those of `kernels.sweep` after its nodes. It gives 0 once the values
        have settled."""
        run, arguments = self._product.run_on_cores, (self._hubs, *arguments, self._stale)
        for rounds in self._ways:
            risen = 0
            for pieces in rounds:
                tick()
                risen += sum(run(kernels.sweep_by_hubs, pieces, *arguments))
            if not risen:
                break
        return risen


def hub_sweeps(product: Product) -> HubSweeps | None:
    """If they repay their making."""
    setting, edges = product.table.setting, sum(len(s.source) for s in product.shapes.values())
    if isinstance(setting, PagingSetting) and product.edges.sum() >= max(HUBS_FROM, REUSE * edges):
        return HubSweeps(product, setting)
    return None


def _rounds(product: Product) -> list[list[Array]]:
    """The states in rounds, and each round in pieces that no move joins. Of two states that a move
    joins, the later is taken first."""
    later: list[set[int]] = [set() for _ in product.table.states]
    for number, state in enumerate(product.table.states):
        for target in {move.target for move in state.moves if move} - {number}:
            later[min(number, target)].add(max(number, target))
    depths = [0] * len(later)
    for number in reversed(range(len(later))):
        depths[number] = max((depths[other] + 1 for other in later[number]), default=0)
    levels = np.split(np.argsort(depths, kind="stable"), np.bincount(depths).cumsum()[:-1])
    rounds = []
    for narrow, run in groupby(map(product.pieces, levels), key=lambda pieces: len(pieces) == 1):
        if narrow:  # one thread takes several such levels at a time
            rounds += [[piece] for piece in product.pieces(np.concatenate([*chain(*run)]))]
        else:
            rounds += run
    return rounds


def _laid_out(product: Product, setting: PagingSetting) -> tuple[Any, ...]:
    """For `kernels.sweep_by_hubs`, in order: each group's first step; each state's first group;
    each step's start, landing and offline cost; each row's first link; each link's hub and offline
    cost; each state's first move into it, and those moves; and the most hubs beside a state.

    A move of a shape has two groups: its free edges, which start at configurations, and its steps
    from hubs. A step pays for the page loaded, and a link for the page evicted.
    """
    steps, links, first_group = [], [], {}
    groups = rows = most = 0
    for pages, (source, move, cost, landing, landings) in product.shapes.items():
        paid = cost > 0
        kept, hub = np.unique(
            setting.kept(landings[landing[paid]], move[paid]), return_inverse=True
        )
        loading = cost * (setting.cost == "fetch")
        start = source.copy()
        start[paid] = hub
        group = groups + 2 * move.astype(np.int64) + paid
        steps.append(_distinct(group, start, landing, loading))
        links.append(_distinct(rows + source[paid].astype(np.int64), hub, (cost - loading)[paid]))
        first_group[pages], most = groups, max(most, len(kept))
        groups, rows = groups + 2 * setting.move_count(pages), rows + setting.size(pages) + 1
    group, start, landing, loading = map(np.concatenate, zip(*steps, strict=True))
    row, hub, evicting = map(np.concatenate, zip(*links, strict=True))
    states, into = product.table.states, np.argsort(product.target, kind="stable")
    return (
        _firsts(group, groups),
        np.array([first_group[state.pages] for state in states]),
        indices(start),
        indices(landing),
        loading.astype(np.int32),
        _firsts(row, rows),
        indices(hub),
        evicting.astype(np.int32),
        _firsts(product.target[into], len(states)),
        indices(into),
        most,
    )


def _distinct(*columns: Array) -> list[Array]:
    """One row for each pair of entries in the first two columns, sorted by them."""
    _, chosen = np.unique(columns[0] << 31 | columns[1], return_index=True)
    return [column[chosen] for column in columns]


def _firsts(owners: Array, count: int) -> Array:
    return indices(np.searchsorted(owners, np.arange(count + 1)))
