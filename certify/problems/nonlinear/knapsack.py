"""The most violated constraint of LP (6) when f is a sum of sizes, by dynamic programming.

The constraint of a set U with demand D = size(U) - k asks for sum(min(size, D) x) >= D. So for each
D, the pages to leave out of U are the most valuable knapsack of an exact size.

For another f, or past `MAX_CELLS`, `separation` tries every subset of up to 16 partly cached pages,
and beyond that asks Z3.
"""

from collections.abc import Sequence

import numpy as np

MAX_CELLS = 10**7  # pages, times the largest size, times the size in excess of k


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
    demands = excess - np.arange(excess)  # by the size left out
    caps = np.arange(1, min(max(sizes), excess) + 1) if capped else np.array([max(sizes)])
    rows = np.minimum(demands, len(caps)) - 1
    values = np.minimum.outer(np.array(sizes), caps) * np.array(x)[:, None]
    # best[i, cap, size]: the most that leaving out this size of the first i pages takes away.
    best = np.full((len(sizes) + 1, len(caps), excess), -(2**62), np.int64)
    best[0, :, 0] = 0
    for before, after, size, value in zip(best, best[1:], sizes, values[:, :, None], strict=False):
        after[:] = before
        if size < excess:
            np.maximum(after[:, size:], before[:, : excess - size] + value, out=after[:, size:])
    covered = values.sum(axis=0)[rows] - best[-1, rows, np.arange(excess)]
    shares = np.where(covered < demands * scale, covered / (demands * scale), np.inf)
    if np.isinf(least := shares.min()):
        return None

    def kept(left_out: int) -> list[int]:
        row, found = rows[left_out], []
        table, gains = best[:, row], values[:, row].tolist()
        for i in reversed(range(len(sizes))):
            rest = left_out - sizes[i]
            if rest >= 0 and table[i, rest] + gains[i] == table[i + 1, left_out]:
                left_out = rest
            else:
                found.append(i)
        return found

    return min(map(kept, np.flatnonzero(shares == least).tolist()))
