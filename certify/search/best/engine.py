"""Runs the searches for both halves within a budget."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, product
from math import inf

from certify.core.exact import Exact
from certify.problems.games.arena import Arena
from certify.running.audit.causes import Unsuitable
from certify.search.best import deterministic
from certify.search.best.adversary import MAX_VARIABLES, TIGHT, adversaries, remembering
from certify.search.best.halves import AdversaryHalf, OnlineHalf
from certify.search.best.randomized import Automaton, Distributions
from certify.search.best.work import WorkGraph
from certify.search.budget import Budget

MOST_NODES = 200_000  # unless a time is given
PART_NODES = 300  # of a graph that could not be finished
BYTES_PER_VALUE = 16
FALLBACK = 0.3  # of the time, for a deterministic algorithm in case no randomized one is found


@dataclass
class Best:
    """The strongest halves found so far. `obstacle` says why they do not meet. `improved` is called
    after each stronger half, and `secure` before a step that may outlast the deadline."""

    arena: Arena
    graph: WorkGraph | None = None
    online: OnlineHalf | None = None
    adversary: AdversaryHalf | None = None
    obstacle: str = ""
    improved: Callable[[], None] = lambda: None
    secure: Callable[[], object] = lambda: None

    @property
    def achieved(self) -> Exact | float:
        """By the algorithm. With none, the ratio that says nothing."""
        return self.online.ratio if self.online else inf if self.arena.goal == "min" else 0

    @property
    def forced(self) -> Exact | float:
        """By the adversary. With none, the ratio that says nothing."""
        if self.adversary is None:
            return int(self.arena.goal == "max")
        return inf if self.adversary.ratio == "inf" else Fraction(self.adversary.ratio)

    @property
    def met(self) -> bool:
        return self.achieved == self.forced

    def offer(self, half: OnlineHalf | AdversaryHalf) -> None:
        sign = 1 if self.arena.goal == "min" else -1
        if isinstance(half, OnlineHalf):
            if self.online is None or sign * half.ratio < sign * self.achieved:
                self.online = half
                self.improved()
        elif half.ratio == "inf" or sign * Fraction(half.ratio) > sign * self.forced:
            self.adversary = half
            self.improved()


def search(best: Best, randomized: bool, strict: bool, budget: Budget) -> None:
    """Fill in `best`, which is sound at every moment."""
    try:
        best.graph = graph = _graph(best, budget)
        if randomized:
            _search_randomized(best, graph, strict, budget)
        else:
            for half in deterministic.solve(graph, strict, budget.tick, budget.memory):
                best.offer(half)
    except Unsuitable as error:
        best.obstacle = best.obstacle or error.detail
    if not best.obstacle:
        advice = "; --time lets the search go on" if budget.deadline is None else ""
        best.obstacle = f"no algorithm and adversary that meet were found{advice}"


def _graph(best: Best, budget: Budget) -> WorkGraph:
    """If it cannot be finished, a part of it may still give an adversary."""
    room = budget.memory // (BYTES_PER_VALUE * len(best.arena.moves))
    most = room if budget.deadline else min(room, MOST_NODES)
    try:
        graph = WorkGraph(best.arena, budget.share(0.6).tick, most)
        if graph.complete:
            return graph
        best.obstacle = f"there are over {len(graph):,} work functions, and perhaps endlessly many"
    except Unsuitable as error:
        best.obstacle = error.detail
    return WorkGraph(best.arena, budget.tick, min(PART_NODES, most))


def _fall_back(best: Best, graph: WorkGraph, strict: bool, budget: Budget) -> None:
    """A deterministic algorithm is a randomized one. Its adversary watches it, and so says nothing
    about random choices."""
    with suppress(Unsuitable):
        for half in deterministic.solve(graph, strict, budget.tick, budget.memory):
            if isinstance(half, OnlineHalf):
                best.offer(half)


def _search_randomized(best: Best, graph: WorkGraph, strict: bool, budget: Budget) -> None:
    sign, reached = graph.moves.sign, inf
    if graph.complete:
        _fall_back(best, graph, strict, budget.share(FALLBACK))
    for automaton in _automata(graph, budget):
        best.secure()
        budget.tick(f"a linear program on {len(automaton.nodes):,} states")
        program = Distributions(graph, automaton, strict, budget.memory)
        vertex = program.program.solve(budget.seconds_left)
        if vertex is None or sign * vertex.values[program.ratio] > reached - TIGHT:
            continue
        reached = sign * vertex.values[program.ratio]
        if graph.complete and (online := program.algorithm(vertex)):
            best.offer(online)
        if not best.met:
            best.secure()
            for adversary in adversaries(program, vertex, strict, budget):
                best.offer(adversary)
        if best.met:
            return


def _automata(graph: WorkGraph, budget: Budget) -> Iterator[Automaton]:
    """The work functions, and then the same with ever more memory of the latest requests."""
    yield (last := Automaton.of(graph))
    every = set(product(range(len(graph)), range(graph.moves.requests)))
    for memory in count(1) if graph.complete else ():
        before, last = last, remembering(graph, every, memory, cleared=False)
        if last == before or (budget.deadline is None and last.variables(graph) > MAX_VARIABLES):
            return
        yield last
