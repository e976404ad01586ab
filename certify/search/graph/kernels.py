"""The loops over a product graph. They run as they are on small graphs, and compiled on others.

`graph` holds, in order: each node's state; each state's first node, first move and first row; each
row's first edge; each edge's move, offline cost and landing; each move's first target node (or -1),
online cost and renaming; and the renamings. A row is a configuration of a shape. The indices
are unsigned, which spares the machine code a test for a negative one at every step.
"""

from typing import Any

import numpy as np

BEYOND = 2**62  # the value of a node that is never reached, which no edge can raise
NOTHING = -(2**62)  # less than any edge gives


def breadth_first(
    graph: Any, source: int, value: Any, p: int, q: int, order: Any, parent: Any, goal: int
) -> int:
    """Visit the nodes whose `parent` is negative, until `goal` is one of those visited, and
    return how many are then in `order`.

    With `p` >= 0, use only edges on which `value` falls by exactly q * online - p * offline.
    """
    state, node0, move0, row0, edge0, move, offline, landing, target, online, renaming, to = graph
    order[0], parent[source] = source, source
    done, count = 0, 1
    while done < count and (goal < 0 or parent[goal] < 0):
        u = order[done]
        done += 1
        s = state[u]
        row = row0[s] + u - node0[s]
        for e in range(edge0[row], edge0[row + 1]):
            m = move0[s] + move[e]
            if target[m] < 0:
                continue
            v = target[m] + to[renaming[m] + landing[e]]
            if parent[v] < 0 and (p < 0 or value[u] == value[v] + q * online[m] - p * offline[e]):
                parent[v], order[count] = u, v
                count += 1
    return count


def sweep(graph: Any, nodes: Any, value: Any, p: int, q: int, after: Any) -> int:
    """Raise each node's value to the most that an edge and its target's value give, and note
    that target. Return how many rose. Any cycle of noted targets has q * online > p * offline."""
    state, node0, move0, row0, edge0, move, offline, landing, target, online, renaming, to = graph
    risen = 0
    for u in nodes:
        s = state[u]
        row, first = row0[s] + u - node0[s], move0[s]
        best, best_target = value[u], -1
        for e in range(edge0[row], edge0[row + 1]):
            m = first + move[e]
            if target[m] >= 0:
                v = target[m] + to[renaming[m] + landing[e]]
                gain = value[v] + q * online[m] - p * offline[e]
                if gain > best:
                    best, best_target = gain, v
        if best_target >= 0:
            value[u], after[u] = best, best_target
            risen += 1
    return risen


def sweep_by_hubs(
    graph: Any, states: Any, hubs: Any, value: Any, p: int, q: int, after: Any, stale: Any
) -> int:
    """`sweep` for all the nodes of these states, by way of the hubs that hubs.py lays out. Only
    moves that are `stale` can raise a value. A rise makes the moves into its state stale."""
    _, node0, move0, row0, _, _, _, _, target, online, renaming, to = graph
    step0, group0, start, landing, offline, link0, hub, fee, into0, into, most = hubs
    best, best_target = np.empty(most, np.int64), np.empty(most, np.int32)
    risen = 0
    for s in states:
        first, size, before = node0[s], node0[s + 1] - node0[s], risen
        fresh = True
        for m in range(move0[s], move0[s + 1]):
            there, names, gained = target[m], renaming[m], q * online[m]
            if there < 0 or not stale[m]:
                continue
            if fresh:
                best[:] = NOTHING
            stale[m], fresh = False, False
            group = group0[s] + 2 * (m - move0[s])
            for e in range(step0[group], step0[group + 1]):
                u, v = first + start[e], there + to[names + landing[e]]
                if value[v] + gained > value[u]:
                    value[u], after[u] = value[v] + gained, v
                    risen += 1
            for e in range(step0[group + 1], step0[group + 2]):
                h, v = start[e], there + to[names + landing[e]]
                gain = value[v] + gained - p * offline[e]
                held, held_target = best[h], best_target[h]  # so that no branch is needed
                best[h], best_target[h] = max(gain, held), v if gain > held else held_target
        for c in range(0 if fresh else size):
            u, row = first + c, row0[s] + c
            if value[u] == BEYOND:
                continue
            for e in range(link0[row], link0[row + 1]):
                if best[hub[e]] - p * fee[e] > value[u]:
                    value[u], after[u] = best[hub[e]] - p * fee[e], best_target[hub[e]]
                    risen += 1
        if risen > before:
            for e in range(into0[s], into0[s + 1]):
                stale[into[e]] = True
    return risen


def unpaid(graph: Any, states: Any, potential: Any, p: int, q: int) -> int:
    """The first of these states with an edge that leaves the nodes whose potential is not negative,
    or on which it falls by less than q * online - p * offline. If there is none, -1."""
    _, node0, move0, row0, edge0, move, offline, landing, target, online, renaming, to = graph
    for s in states:
        first = move0[s]
        for c in range(node0[s + 1] - node0[s]):
            before, row = potential[node0[s] + c], row0[s] + c
            if before < 0:
                continue
            for e in range(edge0[row], edge0[row + 1]):
                m = first + move[e]
                if target[m] < 0:
                    return int(s)
                reached = potential[target[m] + to[renaming[m] + landing[e]]]
                if reached < 0 or reached + q * online[m] - p * offline[e] > before:
                    return int(s)
    return -1


def edge_between(graph: Any, u: int, v: int, p: int, q: int) -> int:
    """The first edge from u to v on which q * online - p * offline is largest."""
    state, node0, move0, row0, edge0, move, offline, landing, target, online, renaming, to = graph
    s = state[u]
    row = row0[s] + u - node0[s]
    best, best_edge = NOTHING, edge0[row]
    for e in range(edge0[row], edge0[row + 1]):
        m = move0[s] + move[e]
        if target[m] >= 0 and target[m] + to[renaming[m] + landing[e]] == v:
            gain = q * online[m] - p * offline[e]
            if gain > best:
                best, best_edge = gain, e
    if best == NOTHING:
        raise AssertionError("no edge joins these pairs")
    return int(best_edge)


def best_cycle(graph: Any, nodes: Any, p: int, q: int, after: Any, mark: Any) -> int:
    """A node on the noted cycle whose ratio is largest, or -1. `mark` starts out negative.

    Gains are negative costs, and then it is the cycle whose ratio is smallest.
    """
    state, _, move0, _, _, move, offline, _, _, online, _, _ = graph
    best, best_paid, best_owed = -1, 0.0, 1.0
    for start in nodes:
        u = start
        while u >= 0 and mark[u] < 0:
            mark[u] = start
            u = after[u]
        if u >= 0 and mark[u] == start:
            paid, owed, v = 0.0, 0.0, u
            while True:
                e = edge_between(graph, v, after[v], p, q)
                paid += online[move0[state[v]] + move[e]]
                owed += offline[e]
                v = after[v]
                if v == u:
                    break
            if best < 0 or (paid * best_owed > best_paid * owed) == (owed >= 0):
                best, best_paid, best_owed = u, paid, owed
    return best
