"""The work behind the benchmarks of `ratio` and `refute`: ours, and that of each peer."""

import contextlib
import time
from fractions import Fraction

import certify

# Each is the largest exact ratio that should fit in ten minutes and 8 GB.
LARGEST = [("arc", 6), ("clock", 10), ("plru", 8), ("arc", 7)]

# Algorithm, k, offline cache size, a false bound, and the true ratio, which is at most 15% more.
FALSE_BOUNDS = [
    ("lru", 4, 4, "7/2", "4"),
    ("lru", 8, 8, "15/2", "8"),
    ("lru", 6, 4, "9/5", "2"),
    ("fifo", 5, 5, "9/2", "5"),
    ("fwf", 6, 6, "11/2", "6"),
    ("clock", 4, 4, "13/2", "7"),
    ("clock", 6, 6, "10", "11"),
    ("arc", 3, 3, "7/2", "4"),
    ("arc", 4, 4, "9/2", "5"),
    ("2q", 4, 4, "4", "17/4"),
]


def our_ratio(algo="arc", k=5):
    """The exact ratio as text, or `None` if it was not proved."""
    return certify.ratio(algo, k=k, time="10m", memory="8GB").ratio


def plain_ratio(k=5):
    """The ratio of ARC as text, by a plain Python search of the product graph."""
    return str(_largest_cycle_ratio(_product_graph(k)))


def _arc(k, t1, t2, b1, b2, p, page):
    """One request, on tuples with their least recent page first. Also returns the miss."""

    def without(pages):
        return tuple(other for other in pages if other != page)

    if page in t1 or page in t2:
        return without(t1), (*without(t2), page), b1, b2, p, 0
    if page in b1:
        p = min(p + max(Fraction(len(b2), len(b1)), 1), k)
    elif page in b2:
        p = max(p - max(Fraction(len(b1), len(b2)), 1), 0)
    elif len(t1) == k:
        return (*t1[1:], page), t2, b1, b2, p, 1
    elif len(t1) + len(b1) == k:
        b1 = b1[1:]
    elif len(t1 + t2 + b1 + b2) == 2 * k:
        b2 = b2[1:]
    if len(t1) + len(t2) == k:
        if t1 and (len(t1) > p or (page in b2 and len(t1) == p)):
            t1, b1 = t1[1:], (*b1, t1[0])
        else:
            t2, b2 = t2[1:], (*b2, t2[0])
    if page in b1 or page in b2:
        return t1, (*t2, page), without(b1), without(b2), p, 1
    return (*t1, page), t2, b1, b2, p, 1


def _product_graph(k):
    """For each pair of states, its edges as (target, online cost, offline cost). Pages are renamed
    by their places in ARC's lists, and the offline cache's other slots hold forgotten pages."""
    nodes = [((), (), (), (), 0, frozenset())]
    numbers, graph = {nodes[0]: 0}, []
    for *state, offline in nodes:
        edges, known = [], sum(map(len, state[:4]))
        for page in range(known + 1):
            *lists, p, miss = _arc(k, *state, page)
            name = {old: new for new, old in enumerate(old for each in lists for old in each)}
            renamed = [tuple(name[old] for old in each) for each in lists]
            if page in offline:
                choices = [(offline, 0)]
            else:
                choices = [(offline - {victim} | {page}, 1) for victim in offline]
                if len(offline) < k:
                    choices.append((offline | {page}, int(page < known)))
            for cache, paid in choices:
                node = (*renamed, p, frozenset(name[old] for old in cache if old in name))
                if (number := numbers.setdefault(node, len(nodes))) == len(nodes):
                    nodes.append(node)
                edges.append((number, miss, paid))
        graph.append(edges)
    return graph


def _largest_cycle_ratio(graph):
    """Longest paths at a trial ratio, which is raised to that of any cycle that they close."""
    ratio = Fraction(0)
    while True:
        p, q = ratio.numerator, ratio.denominator
        value, taken, better = [0] * len(graph), {}, None
        while better is None:
            risen = False
            for node in reversed(range(len(graph))):
                for edge in graph[node]:
                    if (gain := value[edge[0]] + q * edge[1] - p * edge[2]) > value[node]:
                        value[node], taken[node], risen = gain, edge, True
            if not risen:
                return ratio
            better = max(_cycle_ratios(taken), default=None)
        ratio = better


def _cycle_ratios(taken):
    mark = {}
    for start in taken:
        node = start
        while node in taken and node not in mark:
            mark[node], node = start, taken[node][0]
        if mark.get(node) == start:
            cycle = [taken[node]]
            while cycle[-1][0] != node:
                cycle.append(taken[cycle[-1][0]])
            yield Fraction(sum(edge[1] for edge in cycle), sum(edge[2] for edge in cycle))


def our_refutation(algo, k, h, bound):
    """Whether the bound is refuted, whatever its additive constant."""
    return certify.refute(algo, bound, k=k, opt_k=h).verdict == "refuted"


def _belady_misses(h, requests):
    upcoming, following = {}, [0] * len(requests)
    for t in reversed(range(len(requests))):
        following[t], upcoming[requests[t]] = upcoming.get(requests[t], len(requests)), t
    cache, misses = {}, 0
    for page, due in zip(requests, following, strict=True):
        if page not in cache:
            misses += 1
            if len(cache) == h:
                del cache[max(cache, key=cache.get)]
        cache[page] = due
    return misses


class _Stop(BaseException):
    """Leaves Hypothesis at once."""


def hypothesis_refutation(algo, k, h, bound, seconds):
    """Whether plain Hypothesis with `target()` finds one sequence with ALG > bound * OPT in this
    much processor time. That is easier than our task, since it allows no additive constant."""
    import hypothesis
    from hypothesis import strategies as st

    from certify.running.registry import algorithms

    build, limit, best = algorithms()[algo].build, Fraction(bound), Fraction(0)
    deadline = time.process_time() + seconds

    @hypothesis.seed(0)
    @hypothesis.settings(
        max_examples=10**9,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(st.lists(st.integers(0, 2 * k), min_size=1, max_size=300))
    def search(requests):
        nonlocal best
        policy, cache, misses = build(k), set(), 0
        for page in requests:
            misses += page not in cache
            cache = (cache | {page}).difference(policy.request(page))
        ratio = Fraction(misses, _belady_misses(h, requests))
        best = max(best, ratio)
        if best > limit or time.process_time() >= deadline:
            raise _Stop
        hypothesis.target(float(ratio))

    with contextlib.suppress(_Stop):
        search()
    return best > limit
