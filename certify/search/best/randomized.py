"""The best randomized algorithm whose distribution depends only on the state of an automaton.

Each state has a distribution over the configurations and a potential, and each request a flow from
one distribution to the next. One linear program finds the best ratio that the potential pays for.
With the work functions as states it gives an algorithm. Its dual suggests an adversary.

HiGHS solves it in floats, and the vertex is then worked out again in rationals. If no adversary
matches the algorithm, its states may also remember the latest few requests.
"""

from typing import NamedTuple

from certify.core.exact import Exact, simplest
from certify.running.audit.causes import Unsuitable
from certify.search.best.halves import AlgorithmState, OnlineHalf, Reply
from certify.search.best.work import MISSING, WorkGraph
from certify.solvers.exact_program import ExactProgram, Vertex

BYTES_PER_VARIABLE = 1500


class Automaton(NamedTuple):
    """State s is at the work function `nodes[s]`, and `edges[s]` gives the state to which each of
    its requests leads. State 0 is the start."""

    nodes: list[int]
    edges: list[dict[int, int]]

    @classmethod
    def of(cls, graph: WorkGraph) -> "Automaton":
        rows = graph.target.tolist()
        edges = [{r: to for r, to in enumerate(row) if to != MISSING} for row in rows]
        return cls(list(range(len(graph))), edges)

    def variables(self, graph: WorkGraph) -> int:
        widths = [sum(map(len, column)) for column in zip(*graph.arena.moves, strict=True)]
        return sum(widths[request] for edges in self.edges for request in edges)


class Distributions:
    """The program. `paying[s, r]` is the row in which the potential pays for that request."""

    def __init__(self, graph: WorkGraph, automaton: Automaton, strict: bool, memory: int) -> None:
        if automaton.variables(graph) * BYTES_PER_VARIABLE > memory:
            raise Unsuitable("budget", "the linear program is too large; --memory raises the limit")
        self.graph, self.automaton, self.program = graph, automaton, ExactProgram()
        program, sign, size = self.program, graph.moves.sign, graph.moves.size
        self.ratio = program.variable(sign)
        if sign < 0:
            program.at_most([(self.ratio, 1)], 1)
        self.potentials = [program.variable() for _ in automaton.nodes]
        self.masses = [[program.variable() for _ in range(size)] for _ in automaton.nodes]
        for c, mass in enumerate(self.masses[0]):
            program.equal([(mass, 1)], int(c == 0))
        if strict:
            program.equal([(self.potentials[0], 1)])
        self.flows: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
        self.paying: dict[tuple[int, int], int] = {}
        for state, edges in enumerate(automaton.edges):
            for request, target in edges.items():
                self._add_request(state, request, target)

    def _add_request(self, state: int, request: int, target: int) -> None:
        graph, program, node = self.graph, self.program, self.automaton.nodes[state]
        renamed = graph.renamings[graph.symmetry[node, request]].tolist()
        offset = graph.moves.counted_offset(graph.offset[node, request])
        paid = [(self.ratio, -offset), (self.potentials[target], 1), (self.potentials[state], -1)]
        arriving: list[list[tuple[int, Exact]]] = [[(mass, -1)] for mass in self.masses[target]]
        flows = self.flows[state, request] = []
        for before, row in enumerate(graph.arena.moves):
            leaving: list[tuple[int, Exact]] = [(self.masses[state][before], -1)]
            for after, cost in row[request]:
                flows.append((before, after, flow := program.variable()))
                paid.append((flow, graph.moves.counted(cost)))
                leaving.append((flow, 1))
                arriving[renamed[after]].append((flow, 1))
            program.equal(leaving)
        for terms in arriving:
            program.equal(terms)
        self.paying[state, request] = program.at_most(paid)

    def algorithm(self, vertex: Vertex) -> OnlineHalf | None:
        if (values := self.program.exact_values(vertex)) is None:
            return None
        states = []
        for state, edges in enumerate(self.automaton.edges):
            replies = [
                Reply(target, [(a, b, values[v]) for a, b, v in self.flows[state, r] if values[v]])
                for r, target in edges.items()
            ]
            holds = [(c, values[v]) for c, v in enumerate(self.masses[state]) if values[v]]
            potential = simplest(values[self.potentials[state]] * self.graph.moves.cheapest)
            states.append(AlgorithmState(self.automaton.nodes[state], holds, potential, replies))
        return OnlineHalf(values[self.ratio], states)
