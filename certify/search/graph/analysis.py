"""Tabulates an algorithm within a budget, and finds the ratio of as much as was tabulated.

Where a randomized algorithm's distributions are endless, rounded ones suggest a cycle, which is
then priced exactly for a lower bound.
"""

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any

from msgspec import structs

from certify.core.errors import Rejected
from certify.problems.games.parts import Cycle, State
from certify.problems.games.players import Player
from certify.problems.table import Table
from certify.running.audit.causes import ByChance, Unsuitable
from certify.search.budget import Budget
from certify.search.cases import Case, Potential, lower_bound
from certify.search.graph.bias import with_bias
from certify.search.graph.distributions import distributions, seem_endless
from certify.search.graph.layers import layered
from certify.search.graph.literal import finite_witness, literal_cycle
from certify.search.graph.product import Product, TooLarge
from certify.search.graph.solver import Solver
from certify.search.states.branches import explorer_for
from certify.search.states.conformance import compare_runs
from certify.search.states.explorer import MOVE_WORK
from certify.search.states.growth import find_growth

FIRST_STAGE = 600  # states explored before looking for an unbounded counter
DEEP = 60  # requests to reach a state, likewise
EXPLORING = 0.8  # of the time; the rest is kept for the graph
MAX_NODES = 2**31 - 1
GRAINS = (4, 16, 128)  # to which endless distributions are rounded, to suggest a witness
GLIMPSE = 300  # distributions, in each such search
# Bytes, rounded up from measurements.
_BASE, _PER_NODE, _PER_SHAPE_EDGE, _PER_MOVE, _PER_TOKEN = 200 * 2**20, 52, 80, 400, 40


@dataclass
class Analysis:
    """`ratio` is the witness's, and `None` for infinity. With an `obstacle` the true one may be
    worse. `solver` holds a potential for a finite ratio on this table, unless the budget ran out.
    A randomized algorithm whose distributions are endless may have an `adaptive` one instead."""

    table: Table
    ratio: Fraction | None
    witness: Cycle | None = None
    solver: Solver | None = None
    obstacle: Unsuitable | None = None
    adaptive: Potential | None = None

    @property
    def badness(self) -> Fraction | float:
        return inf if self.ratio is None else self.table.sign * self.ratio

    def lower_case(self) -> Case:
        """The witness, with only the moves of the table that it makes."""
        assert self.witness is not None
        if self.witness.bias:
            return Case(self.table, self.witness)
        states = self.table.states
        used = [step[0] for step in self.table.setting.follow(states, self.witness.requests(2))]
        numbers = {
            old: new for new, old in enumerate(dict.fromkeys([0, *(m.target for m in used)]))
        }
        kept = {id(move): structs.replace(move, target=numbers[move.target]) for move in used}
        pruned = [
            structs.replace(states[old], moves=[kept.get(id(move)) for move in states[old].moves])
            for old in numbers
        ]
        return Case(structs.replace(self.table, states=pruned), self.witness)

    def potential(self, slope: Fraction) -> Potential:
        """The one that the solver has settled for this slope, checked on the edges that it used."""
        if self.adaptive:
            return self.adaptive
        assert self.solver is not None
        product, values = self.solver.product, self.solver.potential()
        additive = product.check_potential(values, slope)
        stored: Any = values
        return Potential(slope, additive, product.scale * slope.denominator, stored)


def analyse(table: Table, budget: Budget, *, strict: bool = False) -> Analysis:
    """If `strict`, the ratio is the one that needs no additive constant."""
    analysis, solver = Analysis(table, lower_bound(Case(table))), None
    table.validate()
    try:
        solver = Solver(Product(table), budget.tick)
        solver.maximise()
        loops = solver.short_loops()
        if strict:
            solver.tighten()
        analysis.solver = solver
    except (Unsuitable, TooLarge) as error:
        too_large = Unsuitable("budget", str(error))
        analysis.obstacle = error if isinstance(error, Unsuitable) else too_large
        loops = [solver.loop] if solver and solver.loop else []
    if solver and solver.path:
        analysis.witness = finite_witness(solver.product, solver.path)
    elif solver and loops:
        analysis.witness = literal_cycle(solver, loops)
    analysis.ratio = lower_bound(Case(table, analysis.witness))
    return analysis


class Room:
    """Admits the states of a table that is made from the explorer's, while the budget lasts."""

    def __init__(self, table: Table, budget: Budget, most: float = inf) -> None:
        self.setting, self.budget, self.most = table.setting, budget.share(EXPLORING), most
        self.obstacle: Unsuitable | None = None
        self._states = self._nodes = self._work = 0
        self._memory, self._shapes = _BASE, set[int]()

    def __call__(self, state: State) -> bool:
        setting, budget, pages = self.setting, self.budget, state.pages
        if pages not in self._shapes:
            self._shapes.add(pages)
            self._memory += _PER_SHAPE_EDGE * setting.edge_count(pages)
        shares, moves = len(state.distribution), setting.move_count(pages)
        self._states, self._nodes = self._states + 1, self._nodes + setting.size(pages)
        self._memory += _PER_NODE * setting.size(pages) + _PER_MOVE * (moves + shares)
        self._work += moves * (8 * shares + 1) * MOVE_WORK // 2
        found = f"{self._states:,} {'distributions' if shares else 'states'}"
        try:
            budget.tick(found)
            if self._memory > budget.memory or self._nodes > MAX_NODES:
                raise Unsuitable("budget", f"the memory ran out at {found}; --memory raises it")
            if self._states > self.most or (budget.deadline is None and self._work > budget.work):
                raise Unsuitable("budget", f"it has over {found}; with --time the search goes on")
        except Unsuitable as error:
            self.obstacle = self.obstacle or error
        return self.obstacle is None


def _between_bounds(table: Table, budget: Budget, strict: bool, whole: bool) -> Analysis:
    """For a randomized algorithm whose distributions cannot all be listed. Rounding them makes
    them few, and suggests cycles, whose true cost is then worked out."""
    glimpse = distributions(table, Room(table, budget, GLIMPSE))
    found = [analyse(glimpse, budget, strict=strict)]
    for grain in () if getattr(table.setting, "myopic", False) else GRAINS:
        rough = distributions(table, Room(table, budget, GLIMPSE), grain=grain)
        suggested = analyse(rough, budget).witness
        if witness := suggested and with_bias(table, suggested):
            with suppress(Rejected):
                found.append(Analysis(table, lower_bound(Case(table, witness)), witness))
    best = max(found, key=lambda each: each.badness)
    analysis = Analysis(best.table if best.witness else table, best.ratio, best.witness)
    if whole and analysis.ratio is not None:
        from certify.search.graph.adaptive import adaptive_potential

        with suppress(Unsuitable):
            analysis.adaptive = adaptive_potential(table, budget.tick, strict=strict)
    return analysis


class Tabulation:
    """Raises `Unsuitable` if no table can be trusted, and `Illegal` if the algorithm fails. With a
    `length`, the table is for at most that many requests."""

    def __init__(self, player: Player, budget: Budget, length: int | None = None) -> None:
        self.player, self.budget, self.length = player, budget, length
        self.explorer = explorer_for(player, length)
        self.obstacle: Unsuitable | None = None  # why it can go no further
        self._exploring = budget.share(EXPLORING)
        self._memory, self._nodes, self._probed = _BASE, 0, length is not None
        self._shapes: set[int] = set()
        self._renamings: set[object] = set()

    @property
    def finished(self) -> bool:
        return self.explorer.complete or self.obstacle is not None

    def grow(self, states: int | None = None) -> None:
        """Expand this many states in all, or as many as there are."""
        explorer = self.explorer
        while not self.finished and explorer.expanded != states:
            if obstacle := self._next_obstacle():
                self.obstacle = obstacle
                return
            explorer.expand()
            state = explorer.states[explorer.expanded - 1]
            new = {(state.pages, move.renaming) for move in state.moves if move} - self._renamings
            self._renamings |= new
            self._memory += 16 * len(new) * self.player.setting.size(state.pages)

    def _next_obstacle(self) -> Unsuitable | None:
        explorer, setting, budget = self.explorer, self.player.setting, self.budget
        pages, depth = explorer.states[explorer.expanded].pages, explorer.depths[explorer.expanded]
        found = f"{len(explorer.states):,} states"
        try:
            self._exploring.tick(f"{found}, {explorer.expanded:,} of them explored")
        except Unsuitable as error:
            return error
        if pages not in self._shapes:
            self._shapes.add(pages)
            self._memory += _PER_SHAPE_EDGE * setting.edge_count(pages)
        self._nodes += setting.size(pages)
        self._memory += _PER_NODE * setting.size(pages) + _PER_MOVE * setting.move_count(pages)
        memory = self._memory + _PER_TOKEN * explorer.tokens
        full = memory > budget.memory or self._nodes > MAX_NODES
        k = setting.k or 1
        wide = pages > max(2 * k + 2, explorer.states[0].pages)
        if not self._probed and (full or wide or depth > DEEP or explorer.expanded == FIRST_STAGE):
            self._probed = True
            if growth := find_growth(explorer.player, setting.move_count(k) + 1):
                return growth
        if full:
            return Unsuitable("budget", f"the memory ran out at {found}; --memory raises it")
        if budget.deadline is None and explorer.work >= budget.work:
            return Unsuitable("budget", f"it has over {found}; with --time the search goes on")
        return None

    def analyse(self, *, strict: bool = False) -> Analysis:
        explorer = self.explorer
        explorer.recheck_summaries()
        table = explorer.table()
        if explorer.expanded:
            limited = structs.replace(table, length=self.length)
            compare_runs(limited, self.player, toured=explorer.is_toured)
            analysis = self._analyse(table, strict)
        else:
            analysis = Analysis(table, lower_bound(Case(table)))
        if not explorer.complete:
            analysis.obstacle = self.obstacle or Unsuitable("budget", "more states remain")
        return analysis

    def _analyse(self, table: Table, strict: bool) -> Analysis:
        budget, length, obstacle = self.budget, self.length, None
        if table.branching:
            whole = self.explorer.complete
            listed, room = table, Room(table, budget, inf if whole else GLIMPSE)
            if not length and seem_endless(table):
                room.obstacle = ByChance("the distribution over its states keeps taking new values")
            else:
                listed = distributions(table, room, length)
            if room.obstacle and not length:
                analysis = _between_bounds(table, budget, strict, whole)
                met = analysis.adaptive and analysis.adaptive.slope == analysis.ratio
                analysis.obstacle = None if met else room.obstacle
                return analysis
            table, obstacle = listed, room.obstacle
        if length:
            table = layered(table, length, room := Room(table, budget))
            obstacle = obstacle or room.obstacle
        analysis = analyse(table, budget, strict=strict)
        analysis.obstacle = analysis.obstacle or obstacle
        return analysis
