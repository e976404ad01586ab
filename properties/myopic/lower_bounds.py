"""The lower bounds of Section 1, in the interleaved model. The paper cites them without proof, so
the adversaries and the constants are not its own.

They play against any algorithm without random choices that `--algo` names, with weights within 5%
of each other unless `--weights` gives others. A randomized algorithm pays at least what the
fractional one with its probabilities pays.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction

from msgspec import structs

from certify.core.claims import Claim, Figure, Finding, Source, at_most
from certify.core.exact import Exact
from certify.core.problem import Algorithm, Inputs, Options
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.models import MYOPIC_PAGING
from certify.problems.paging.trace import PagingRun, changes, fetch_costs

from .adversaries import NEGLIGIBLE, Adversary, against, chasing, marking, rounds_of

SIZES = ((3, 3), (4, 9), (8, 8), (12, 12))  # l and k
MAX_K = 1000
TURNS = 8  # for each class


def deterministic_bound(l: int) -> Exact:
    return l - 1


def fractional_bound(l: int) -> Exact:
    return (1 - NEGLIGIBLE) * sum(Fraction(1, u) for u in range(1, l))


def _inputs(adversary: Adversary) -> Inputs:
    def fixed(options: Options, algorithm: Algorithm | None) -> Iterator[PagingInstance]:
        given = sorted(set(options.weights or ()))
        for l, usual in [(len(given), len(given))] if given else SIZES:
            k, weights = options.k or usual, given or range(20 * l, 21 * l)
            if algorithm and not algorithm.randomized and 3 <= l <= k <= MAX_K:
                instance = against(algorithm, adversary, k, weights, TURNS * l)
                yield structs.replace(instance, requests=instance.requests[: options.limit])

    return Inputs(fixed=fixed)


def _is_played_by(adversary: Adversary, run: PagingRun) -> bool:
    """Whether the requests are whole turns that the adversary chooses against this trace."""
    instance, rounds = run.instance, rounds_of(run.instance)
    missing: list[Exact] = list(map(len, rounds))
    choices, moves = adversary(missing), changes(instance, run.trace)
    requests, at, turn = instance.request_array.tolist(), 0, 0
    while at < len(requests):
        pages = rounds[turn if turn < len(rounds) else next(choices)]
        if requests[at : at + len(pages)] != pages:
            return False
        for _ in pages:
            for page, before, after in next(moves):
                missing[instance.classes[page]] += before - after
        at, turn = at + len(pages), turn + 1
    return turn > len(rounds)


def _lower_bound(
    name: str, algorithm: str, adversary: Adversary, bound: Callable[[int], Exact], words: str
) -> Claim:
    def check(run: PagingRun) -> Iterator[Finding]:
        instance, weights = run.instance, run.instance.class_weights
        if len(instance.weights) != instance.k + 1 or not weights[0]:
            return
        ratio = bound(len(weights)) * Fraction(weights[0], weights[-1])
        in_parts = any(0 < part < 1 for move in run.trace.held or () for part in move.values())
        if ratio <= 1 or (in_parts and adversary is chasing) or not _is_played_by(adversary, run):
            return
        other = None if instance.cost == "fetch" else structs.replace(instance, cost="fetch")
        first = sum(instance.weights)
        opt, cost = run.optimum(other)[0].upper - first, sum(run.derived(fetch_costs)) - first
        if opt > 0:
            yield Figure("ratio forced", Fraction(cost, opt))
            yield Figure("lower bound", ratio)
            note = f"the bound times the optimum <= the cost, with l = {len(weights)}"
            yield at_most(ratio * opt, cost, step=len(instance.requests), note=note)

    return Claim(
        id=f"myopic/{name}-lower-bound",
        source=Source("myopic", "Section 1, lower bound"),
        statement=f"In the interleaved model, {words} (min w / max w) times the optimum, if the "
        "first fetch of each page is free.",
        problem=MYOPIC_PAGING,
        algorithms=(algorithm,),
        check=check,
        preconditions="the requests are the adversary's, and the bound is above 1",
        reconstruction=True,
        inputs=_inputs(adversary),
    )


CLAIMS = (
    _lower_bound(
        "deterministic",
        "wimp-det",
        chasing,
        deterministic_bound,
        "an adversary makes an algorithm that holds whole pages fetch at least (l - 1)",
    ),
    _lower_bound(
        "fractional",
        "wimp",
        marking,
        fractional_bound,
        "an adversary makes a fractional algorithm fetch at least 0.95 (1 + 1/2 + ... + 1/(l - 1))",
    ),
)
