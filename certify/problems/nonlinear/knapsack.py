"""The most violated constraint of LP (6) when f is a sum of sizes, by dynamic programming.

The constraint of a set U with demand D = size(U) - k asks for sum(min(size, D) x) >= D. So for each
D, the pages to leave out of U are the most valuable knapsack of an exact size. Of the pages of one
size it takes those with the largest x, so one step decides how many of them.
"""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

MAX_CELLS = 10**7  # pages, times the largest size, times the size in excess of k
IMPOSSIBLE = -(2**62)


def is_small(sizes: Sequence[int], excess: int, scale: int) -> bool:
    """Whether the tables fit in memory, and their sums in a float's digits."""
    cells = (len(sizes) + 1) * min(max(sizes), excess) * excess
    return cells <= MAX_CELLS and (sum(sizes) + excess) * scale < 2**53


def most_violated(
    sizes: Sequence[int], x: Sequence[int], scale: int, excess: int, *, capped: bool
) -> list[int] | None:
    """The positions of the pages in U besides the requested one, where `x / scale` are their
    fractions, and `excess` is the demand if U holds them all. Of the sets with the least share of
    their demand covered, it is the one that leaves out the last pages."""
    of_size: dict[int, list[int]] = {}
    for i in sorted(range(len(sizes)), key=x.__getitem__)[::-1]:
        if sizes[i]:
            of_size.setdefault(sizes[i], []).append(i)
    groups = [(size, [0, *accumulate([x[i] for i in each])]) for size, each in of_size.items()]
    left_out, distinct = np.arange(excess), np.array([*of_size])
    caps = np.arange(1, min(max(sizes), excess) + 1) if capped else np.array([max(sizes)])
    rates = np.minimum(distinct[:, None], caps)
    # For each group and each count of its pages: their value, and the size that remains.
    counts = min(max(len(sums) for _, sums in groups), excess)
    padded = np.array([(sums + [0] * counts)[:counts] for _, sums in groups])
    values = (padded[:, :, None] * rates[:, None])[:, :, None]
    remaining = np.maximum(left_out - np.outer(distinct, np.arange(counts))[:, :, None], -1)
    # best[g, size, cap]: the most that leaving out this size of the first g groups takes away.
    # The last size stands for any below 0.
    best = np.full((len(groups) + 1, excess + 1, len(caps)), IMPOSSIBLE, np.int64)
    best[0, 0] = 0
    for g, (_, sums) in enumerate(groups):
        options = best[g].take(remaining[g, : len(sums)], axis=0)
        options += values[g, : len(sums)]
        np.maximum.reduce(options, out=best[g + 1, :-1])
    demands = excess - left_out
    rows = np.minimum(demands, len(caps)) - 1
    whole = np.array([sums[-1] for _, sums in groups], np.int64) @ rates
    covered, needed = whole[rows] - best[-1, left_out, rows], demands * scale
    shares = np.where(covered < needed, covered / needed, np.inf)
    if (least := shares.min()) == np.inf:
        return None
    if shares[1:].min(initial=np.inf) > least:  # the commonest case: all pages stay
        return [i for i, size in enumerate(sizes) if size]

    # From the last group to the first: for each cap and each size that is still to be left out,
    # the largest mask of pages that a best knapsack has left out so far.
    ways = {(rows.item(total), total): 0 for total in np.flatnonzero(shares == least).tolist()}
    for g, (size, sums) in reversed([*enumerate(groups)]):
        masks = [0, *accumulate([1 << i for i in of_size[size][: (excess - 1) // size]])]
        later, ways = ways, {}
        for (row, total), mask in later.items():
            rate, goal = rates.item(g, row), best.item(g + 1, total, row)
            for j, value in enumerate(sums[: total // size + 1]):
                if best.item(g, rest := total - j * size, row) + rate * value == goal:
                    ways[row, rest] = max(ways.get((row, rest), 0), mask + masks[j])
    gone = max(ways.values())
    return [i for i, size in enumerate(sizes) if size and not gone >> i & 1]
