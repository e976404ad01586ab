"""Random adversaries, for a lower bound by Yao's principle.

The dual of the algorithm's program says how often to make each request in each state, which is a
Markov chain. But that program lets the algorithm forget how it came to a state, and a real one need
not. So the states are given more and more memory of the latest requests. If it is cleared at each
work function with a single configuration, they come to form the trees of Lund and Reingold.
Nothing is assumed of any chain: each is valued against the algorithm's best reply.

A chain may also repeat the requests that cost the optimum nothing.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import floor
from typing import NamedTuple

import numpy as np

from certify.core.exact import Exact, simplest
from certify.search.best.dominance import NEVER
from certify.search.best.halves import AdversaryHalf, AdversaryState, Branch
from certify.search.best.randomized import Automaton, Distributions
from certify.search.best.work import WorkGraph
from certify.search.budget import Budget
from certify.solvers.exact_program import ExactProgram, Vertex

TIGHT = 1e-7
MAX_MEMORY = 24  # requests
MAX_VARIABLES = 12_000  # of a program with memory, unless a time is given
SHORT = 10_000  # the largest denominator shown in a bound that is not tight
DRILLS = (0, 1, 3, 8, 24)


class _Chain(NamedTuple):
    nodes: list[int]
    branches: list[list[Branch]]


def adversaries(
    first: Distributions, vertex: Vertex, strict: bool, budget: Budget
) -> Iterator[AdversaryHalf]:
    """Ever stronger ones, until one meets the program's own ratio."""
    graph, sign = first.graph, first.graph.moves.sign
    goal, best = sign * vertex.values[first.ratio], -np.inf
    for program, solution in _programs(first, vertex, strict, budget):
        frequencies = program.program.exact_prices(solution)
        before = -np.inf
        for rounds in DRILLS:
            budget.tick(f"valuing an adversary with {len(program.automaton.nodes):,} states")
            if (chain := _chain(program, frequencies, strict, rounds)) is None:
                break
            reply = _BestReply(graph, chain, strict)
            if (found := reply.program.solve(budget.seconds_left)) is None:
                continue
            value = sign * found.values[reply.ratio]
            if value > best + TIGHT and (half := reply.adversary(found, value > goal - TIGHT)):
                best = value
                yield half
            if best > goal - TIGHT:
                return
            if rounds > 1 and value < before + TIGHT:
                break
            before = value


def _programs(
    first: Distributions, vertex: Vertex, strict: bool, budget: Budget
) -> Iterator[tuple[Distributions, Vertex]]:
    """To meet the ratio, an adversary must keep to requests that use up the potential."""
    yield first, vertex
    graph, tried, ended = first.graph, [first.automaton], set[bool]()
    edges = [edge for edge, row in first.paying.items() if vertex.slack[row] < TIGHT]
    used = [state for (state, _), row in first.paying.items() if vertex.prices[row] > TIGHT]
    edges += _paths(first.automaton)[used[0]] if used else ()
    tight = {(first.automaton.nodes[state], request) for state, request in edges}
    for memory, cleared in product(range(1, MAX_MEMORY + 1), [False] if strict else [True, False]):
        if cleared in ended:
            continue
        automaton = remembering(graph, tight, memory, cleared)
        if budget.deadline is None and automaton.variables(graph) > MAX_VARIABLES:
            ended.add(cleared)
        if cleared in ended or automaton in tried:
            continue
        tried.append(automaton)
        budget.tick(f"an adversary that remembers {memory} requests")
        program = Distributions(graph, automaton, strict, budget.memory)
        if found := program.program.solve(budget.seconds_left):
            yield program, found


def _is_idle(graph: WorkGraph, node: int, request: int) -> bool:
    """Whether the request changes nothing for the offline player."""
    stays = graph.target[node, request] == node and not graph.symmetry[node, request]
    (support,) = np.nonzero(graph.values[node] < NEVER)
    return bool(stays) and all((c, 0) in graph.arena.moves[c][request] for c in support.tolist())


def remembering(
    graph: WorkGraph, edges: set[tuple[int, int]], memory: int, cleared: bool
) -> Automaton:
    """On these nodes and requests alone, with states that recall the latest `memory` of them."""
    single = ((graph.values < NEVER).sum(axis=1) == 1) & cleared
    states: list[tuple[int, tuple[tuple[int, int], ...]]] = [(0, ())]
    numbers, automaton = {states[0]: 0}, Automaton([], [])
    for node, past in states:
        automaton.nodes.append(node)
        automaton.edges.append({})
        for request, target in enumerate(graph.target[node].tolist()):
            if (node, request) in edges:
                kept = () if single[target] else (*past, (node, request))[-memory:]
                state = target, past if _is_idle(graph, node, request) else kept
                if numbers.setdefault(state, len(states)) == len(states):
                    states.append(state)
                automaton.edges[-1][request] = numbers[state]
    return automaton


def _paths(automaton: Automaton) -> dict[int, list[tuple[int, int]]]:
    """The shortest way from the start to each state, as states and requests."""
    paths: dict[int, list[tuple[int, int]]] = {0: []}
    for state in (order := [0]):
        for request, target in automaton.edges[state].items():
            if target not in paths:
                paths[target] = [*paths[state], (state, request)]
                order.append(target)
    return paths


def _chain(program: Distributions, prices: list[Exact], strict: bool, rounds: int) -> _Chain | None:
    """With `rounds`, each state first makes its idle requests so many times. That costs the optimum
    nothing, and drives the algorithm to where they are free."""
    graph, automaton = program.graph, program.automaton
    weights: list[dict[int | None, Exact]] = [{} for _ in automaton.nodes]
    arriving: list[Exact] = [0] * len(weights)
    for (state, request), row in program.paying.items():
        if prices[row] > 0 and not (rounds and _is_idle(graph, automaton.nodes[state], request)):
            weights[state][request] = prices[row]
            arriving[automaton.edges[state][request]] += prices[row]
    if not any(weights):
        return None
    for state, own in enumerate(weights):
        if strict and (ending := arriving[state] - sum(own.values())) > 0:
            own[None] = ending
    paths = _paths(automaton)
    for state, request in next(path for state, path in paths.items() if weights[state]):
        weights[state] = {request: 1}
    chain, places = _Chain([], []), [(0, 0)]
    numbers = {places[0]: 0}

    def number(place: tuple[int, int]) -> int:
        if numbers.setdefault(place, len(places)) == len(places):
            places.append(place)
        return numbers[place]

    for state, drilled in places:
        node, own = automaton.nodes[state], weights[state]
        drill = [r for r in range(graph.moves.requests) if _is_idle(graph, node, r)] * rounds
        chain.nodes.append(node)
        if drilled < len(drill):
            chain.branches.append([Branch(1, drill[drilled], number((state, drilled + 1)))])
        elif not own:
            return None
        else:
            total, edges = Fraction(sum(own.values())), automaton.edges[state]
            chain.branches.append(
                [
                    Branch(simplest(odds / total), r, None if r is None else number((edges[r], 0)))
                    for r, odds in own.items()
                ]
            )
    return chain


class _BestReply:
    """The program for the ratio that a chain forces on an algorithm that knows its state. The value
    of a state and a configuration is `values[s][c]` less `level`, so that it can be negative."""

    def __init__(self, graph: WorkGraph, chain: _Chain, strict: bool) -> None:
        self.chain, self.program, self.sign = chain, ExactProgram(), graph.moves.sign
        program, sign, size = self.program, graph.moves.sign, graph.moves.size
        self.unit = graph.moves.cheapest
        self.ratio, self.level = program.variable(-sign), program.variable()
        self.values = [[program.variable() for _ in range(size)] for _ in chain.nodes]
        if strict:
            program.at_most([(self.level, 1), (self.values[0][0], -1)])
        for node, branches, values in zip(chain.nodes, chain.branches, self.values, strict=True):
            for c, value in enumerate(values):
                terms: list[tuple[int, Exact]] = [(value, 1)]
                for probability, request, target in (
                    (each.probability, each.request, each.target) for each in branches
                ):
                    if request is None or target is None:
                        terms.append((self.level, -probability))
                        continue
                    renamed = graph.renamings[graph.symmetry[node, request]]
                    reply = program.variable()
                    for after, cost in graph.arena.moves[c][request]:
                        later = self.values[target][renamed[after]]
                        program.at_most([(reply, 1), (later, -1)], graph.moves.counted(cost))
                    offset = graph.moves.counted_offset(graph.offset[node, request])
                    terms += [(reply, -probability), (self.ratio, probability * offset)]
                program.at_most(terms)

    def adversary(self, vertex: Vertex, last: bool) -> AdversaryHalf | None:
        """Unless it is the `last`, a long fraction is weakened to a short one."""
        if (found := self.program.exact_values(vertex)) is None:
            return None
        level = found[self.level]
        rows = zip(self.chain.nodes, self.chain.branches, self.values, strict=True)
        states = [
            AdversaryState(node, branches, [(found[v] - level) * self.unit for v in values])
            for node, branches, values in rows
        ]
        ratio = found[self.ratio]
        if not last and ratio.denominator > SHORT:
            ratio = Fraction(self.sign * floor(self.sign * ratio * SHORT), SHORT)
        return AdversaryHalf(ratio, states)
