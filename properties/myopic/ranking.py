"""The Belady ranking as the checker knows it, and as a trace gives it."""

from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence

from certify.core.errors import TraceError
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.trace import PagingRun
from certify.problems.policies import traced_states


def classes_of(run: PagingRun) -> Sequence[int]:
    """Each page's class, as the algorithm was told."""
    instance = run.instance
    unweighted = run.problem.name == "unweighted-myopic-paging"
    return [0] * len(instance.weights) if unweighted else instance.classes


def first_rankings(instance: PagingInstance, classes: Sequence[int]) -> list[list[int]]:
    """Each class starts in the order of its first requests."""
    rankings: list[list[int]] = [[] for _ in range(max(classes) + 1)]
    for page in sorted(range(len(classes)), key=instance.first_requests.__getitem__):
        rankings[classes[page]].append(page)
    return rankings


def chains(
    instance: PagingInstance, classes: Sequence[int], rankings: Sequence[Sequence[int]], depth: int
) -> Iterator[list[int]]:
    """For each request, Lemma 7's positions m_0 > m_1 > ... > 1, less those between m_0 and the
    first beyond `depth`. It follows only the time at which each position is next due, as rising
    blocks, so that a request need not pass every position above its own."""
    dues = [_rising([instance.first_requests[page]] for page in each) for each in rankings]
    steps = zip(instance.request_array.tolist(), instance.next_requests.tolist(), strict=True)
    for page, following in steps:
        blocks = dues[classes[page]]
        own = min(range(len(blocks)), key=[block[0] for block in blocks].__getitem__)
        above, farthest, moving = 0, -1, list[int]()
        for block in blocks[:own]:
            staying = bisect(block, farthest)
            if not moving or moving[-1] <= depth:
                wanted = max(depth - above - staying, 0) + 1
                moving += range(above + staying + 1, above + len(block) + 1)[:wanted]
            above += len(block)
            block.insert(staying, farthest)
            farthest = block.pop()
        # The top position is left with the -1 that was first carried, and the requested one empty.
        blocks[own][:1] = []
        if own:
            blocks[own - 1].append(farthest)
            del blocks[0][0]
        blocks[: own + 2] = _rising([[following], *blocks[: own + 2]])
        yield [above + 1, *moving[::-1]]


def _rising(blocks: Iterable[list[int]]) -> list[list[int]]:
    """The same numbers, with a new block only where they fall."""
    found: list[list[int]] = []
    for block in blocks:
        if block and found and found[-1][-1] < block[0]:
            if len(block) > len(found[-1]):
                block[:0] = found.pop()
            else:
                found[-1] += block
                continue
        found += [block] if block else []
    return found


def true_chains(run: PagingRun) -> list[list[int]]:
    classes = classes_of(run)
    rankings = first_rankings(run.instance, classes)
    return list(chains(run.instance, classes, rankings, run.instance.k))


def traced_chains(run: PagingRun) -> list[list[int]]:
    states = traced_states(run)
    found = [state.get("chain") if isinstance(state, dict) else None for state in states]
    most = len(run.instance.weights)
    for step, chain in enumerate(found, 1):
        if not (
            isinstance(chain, list)
            and all(type(m) is int and 1 <= m <= most for m in chain)
            and chain[-1:] == [1]
            and chain == sorted(set(chain), reverse=True)
        ):
            raise TraceError("the state's `chain` must be positions that fall to 1", step)
    return found  # type: ignore[return-value]


def traced_heads(run: PagingRun) -> Iterator[list[list[int]]]:
    """After each request, the first k pages of each class's ranking according to the trace. The
    lists are updated in place."""
    instance, classes = run.instance, classes_of(run)
    heads = [ranking[: instance.k] for ranking in first_rankings(instance, classes)]
    for page, chain in zip(
        instance.request_array.tolist(), run.derived(traced_chains), strict=True
    ):
        head, carried = heads[classes[page]], page
        for m in reversed(chain):
            if m <= len(head):
                head[m - 1], carried = carried, head[m - 1]
        yield heads
