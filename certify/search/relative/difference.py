"""The shortest sequence on which a cache policy and a built-in evict different pages.

Once they differ, every shorter sequence at that k is ruled out, up to a renaming. The result is not
called the shortest if that takes too long, or the policy looks at its keys or is randomized.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from msgspec import structs

from certify.core.problem import Algorithm, Options
from certify.core.record import Record
from certify.core.results import Difference
from certify.core.run import play
from certify.problems.games.players import Illegal
from certify.problems.paging.game.choice import paging_setting
from certify.problems.paging.game.player import PagingPlayer
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.own_policy import overwriting
from certify.running.audit.causes import Unsuitable
from certify.search.relative.pairs import Rivals
from certify.search.states.explorer import Explorer
from certify.search.witness import Minimiser

LARGEST_K = 48
WORK = 1_000_000  # requests replayed, for a policy whose states can be told apart
MOST_SEQUENCES = 5295  # for any other: all those of up to 8 requests


def difference_from(
    model: Algorithm, algorithm: Algorithm, record: Record, options: Options
) -> Difference | None:
    """`record` is that of the model's rule, which the algorithm breaks. The sequence becomes its
    witness if it is shorter."""
    assert record.run is not None
    given, both = record.run.instance, (algorithm, model)
    if (known := _first_difference(both, given, record.run.seed)) is None or any(
        each.randomized for each in both
    ):
        return known
    if given.k > LARGEST_K:
        return known
    try:
        requests, known.shortest = _by_states(both, given, len(known.requests))
    except (Unsuitable, Illegal) as error:
        requests, tried = _by_sequences(both, given, len(known.requests))
        cause = getattr(error, "cause", None)
        known.shortest = tried and cause not in (None, "page identity", "hash order", "randomness")
    if requests is None:
        return known
    if (found := _first_difference(both, shorter := _with(given, requests))) is None:
        return structs.replace(known, shortest=False)
    Minimiser(record, algorithm, options=options).offer(shorter)
    return structs.replace(found, shortest=known.shortest)


def _with(given: PagingInstance, requests: list[int]) -> PagingInstance:
    weights = [given.weights[0]] * (max(requests) + 1)
    return structs.replace(given, requests=requests, weights=weights, names=None, rival=None)


def _first_difference(
    both: Sequence[Algorithm], instance: PagingInstance, seed: int = 0
) -> Difference | None:
    traces = [play(each.problem, each, instance, seed).trace for each in both]
    if any(trace is None or trace.held for trace in traces):
        return None
    ours, theirs = (set(zip(t.evicted_at, t.evicted, strict=True)) for t in traces)
    if ours == theirs:
        return None
    step = min(ours ^ theirs)[0]
    evicts, like_evicts = (
        [instance.name(page) for t, page in sorted(each) if t == step] for each in (ours, theirs)
    )
    return Difference(
        k=instance.k,
        requests=[instance.name(int(page)) for page in instance.requests[:step]],
        evicts=evicts,
        like_evicts=like_evicts,
        overwrite=instance.overwrite,
        shortest=False,
    )


def _by_states(
    both: Sequence[Algorithm], given: PagingInstance, length: int
) -> tuple[list[int] | None, bool]:
    """Breadth first, a difference of fewer requests; and whether none shorter was passed over."""
    algorithm, model = both
    if given.overwrite:
        algorithm = replace(algorithm, build=partial(overwriting, algorithm.build))
    setting = paging_setting(model, Options(k=given.k), None)
    first, second = (Explorer(PagingPlayer(each, setting)) for each in (algorithm, model))
    rivals = Rivals(first.states, second.states, 0)
    paths, pairs = {rivals.start: list[int]()}, [rivals.start]
    for pair in pairs:
        if len(paths[pair]) + 1 == length:
            break
        if first.work + second.work > WORK:
            return None, False
        for step, (i, j) in enumerate(rivals.requests(pair)):
            ours = first.states[pair.first].move(i) or first.record(pair.first, i)
            theirs = second.states[pair.second].move(j) or second.record(pair.second, j)
            if {pair.shared[label] for label in ours.evicted} != {*theirs.evicted}:
                return rivals.witness([*paths[pair], step]).prefix, True
            if (after := rivals.after(pair, (i, j), ours, theirs)) not in paths:
                paths[after] = [*paths[pair], step]
                pairs.append(after)
    first.recheck_summaries()
    return None, True


def _by_sequences(
    both: Sequence[Algorithm], given: PagingInstance, length: int
) -> tuple[list[int] | None, bool]:
    for requests in islice(sequences := _sequences(length - 1), MOST_SEQUENCES):
        if _first_difference(both, _with(given, requests)):
            return requests, True
    return None, next(sequences, None) is None


def _sequences(longest: int) -> Iterator[list[int]]:
    """Shortest first, with the pages numbered in the order in which they first appear."""
    found = [[0]]
    for requests in found:
        if len(requests) <= longest:
            yield requests
            found += ([*requests, page] for page in range(max(requests) + 2))
