"""Runs an algorithm, showing it no more than its information model allows.

online       Policy(k, weights).step(time, arrivals) returns pairs such as ("evict", page)
offline      Policy(k, weights).schedule(requests) returns triples (time, action, page)
conversion   Policy(k, weights).convert(pairs of a Step and Hints) returns (step, action, page)
program      Policy(k, weights).step(Step)

A policy may also have `trace()`, which returns the other fields of a `WindowsTrace` at the end.

A conversion takes its stars from the instance's `solution`, which is a `GivenSolution`. A subclass
of `WindowsOnline` is checked with `--like windows-online`. If it builds other tiles than Figures 9
and 11, the lemmas on those are inconclusive.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import index
from typing import Any

from certify.core.chance import Chance
from certify.core.exact import Exact
from certify.core.problem import Algorithm
from certify.problems.policies import build_policy
from certify.problems.windows.hitting_set import Solution, given_solution
from certify.problems.windows.instance import Request, WindowsInstance
from certify.problems.windows.timeline import Hints, Step, Timeline, Window
from certify.problems.windows.trace import WindowsTrace


def build(algorithm: Algorithm, k: int, weights: Sequence[Exact], chance: Chance) -> Any:
    return build_policy(algorithm, min(k, len(weights)), tuple(weights), chance=chance)


def _traced(policy: Any, moves: Iterable[Any]) -> WindowsTrace:
    copied = [(index(time), action, index(page)) for time, action, page in moves]
    if unknown := [action for _, action, _ in copied if action not in ("load", "evict")]:
        raise TypeError(f'a move is "load" or "evict", not {unknown[0]!r}')
    return WindowsTrace(moves=copied, **(policy.trace() if hasattr(policy, "trace") else {}))


def play_online(algorithm: Algorithm, instance: WindowsInstance, chance: Chance) -> WindowsTrace:
    """Step at each time at which a request arrives, or after which a loss rises."""
    policy = build(algorithm, instance.k, instance.weights, chance)
    arrivals: dict[int, list[Request]] = defaultdict(list)
    for request in instance.requests:
        arrivals[request.start].append(request)
    moves = [
        (time, action, page)
        for time in sorted({*arrivals, *Timeline(instance).times})
        for action, page in policy.step(time, arrivals[time])
    ]
    return _traced(policy, moves)


def play_offline(algorithm: Algorithm, instance: WindowsInstance, chance: Chance) -> WindowsTrace:
    policy = build(algorithm, instance.k, instance.weights, chance)
    return _traced(policy, policy.schedule(list(instance.requests)))


def _reveal(solution: Solution, late: bool) -> Iterator[tuple[Step, Hints]]:
    def promised(window: Window) -> bool:
        return window.due in solution.paid or solution.hits(window)

    for t, arrivals, critical in solution.line.steps():
        kept = [window for window in arrivals if late or window.due not in solution.paid]
        yield (
            Step(t, kept, critical),
            Hints(tuple(solution.at[t]), t in solution.paid, critical.start, promised),
        )


def play_conversion(
    algorithm: Algorithm, instance: WindowsInstance, chance: Chance
) -> WindowsTrace:
    line = Timeline(instance)
    late = bool(instance.solution and instance.solution.late)
    policy = build(algorithm, instance.k, instance.weights, chance)
    moves = policy.convert(_reveal(given_solution(instance, line), late))
    return _traced(policy, ((line.times[t - 1], action, page) for t, action, page in moves))


def play_program(algorithm: Algorithm, instance: WindowsInstance, chance: Chance) -> WindowsTrace:
    policy = build(algorithm, instance.k, instance.weights, chance)
    for step in Timeline(instance).steps():
        policy.step(step)
    return _traced(policy, ())
