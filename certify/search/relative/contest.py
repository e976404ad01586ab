"""The worst case of one paging policy against another: the largest cycle ratio of their pairs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from msgspec import Struct, structs

from certify.core.coverage import Extent
from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.core.problem import Algorithm, Options
from certify.core.results import Witness
from certify.core.run import Run
from certify.problems.games.parts import Cycle, Move, State
from certify.problems.games.players import Illegal
from certify.problems.games.setting import GameSetting
from certify.problems.paging.game.choice import is_paging, is_weighted, paging_setting
from certify.problems.paging.game.player import PagingPlayer
from certify.problems.table import Table
from certify.running.audit.causes import Unsuitable
from certify.search.budget import Budget
from certify.search.graph.analysis import EXPLORING, Analysis, Tabulation
from certify.search.graph.product import Product, TooLarge
from certify.search.graph.solver import Edge, Solver
from certify.search.relative.pairs import Rivals
from certify.search.replay import Infeasible, explain, legal_run
from certify.search.states.conformance import assumptions, compare_runs

FIRST_STAGE, GROWTH = 500, 8  # pairs, after which a witness is looked for
PAIR_WORK = 250  # a pair takes about as long as this many requests
_BASE, _PER_MOVE = 200 * 2**20, 500  # bytes, rounded up


class PairPotential(Struct):
    """Each of `pairs` has two states, their shared labels, and its value times `denominator`."""

    slope: Exact
    additive: Exact
    denominator: int
    pairs: list[tuple[int, int, tuple[int, ...], int]]


class RelativeCase(Struct, omit_defaults=True):
    tables: list[Table]
    witness: Witness | None = None
    potential: PairPotential | None = None


class Replayed(NamedTuple):
    """A witness, each policy's run on it, and what a lap or a finite witness costs each."""

    witness: Witness
    runs: list[Run]
    costs: list[Exact]

    @property
    def ratio(self) -> Fraction | None:
        return Fraction(self.costs[0], self.costs[1]) if self.costs[1] else None


def check_rivals(*algorithms: Algorithm) -> None:
    for each in algorithms:
        if not is_paging(each) or "myopic" in each.problem.name:
            raise CertifyError(
                f"--against compares policies for paging or weighted-paging, and {each.name} is "
                f"for {each.problem.name}"
            )
        if each.randomized:
            raise CertifyError(f"--against takes no randomized policy, such as {each.name}")


class Contest:
    """`algorithm` with k pages against `rival` with h. With an `obstacle`, only some of their
    pairs were found, so a witness still holds but there is no proof."""

    def __init__(
        self, algorithm: Algorithm, rival: Algorithm, options: Options, h: int | None
    ) -> None:
        sizes = [options.k, h or options.k]
        if options.weights not in (None, (1,)) or is_weighted(algorithm) or is_weighted(rival):
            most = max(size or 0 for size in sizes)
            options = replace(options, pages_per_class=options.pages_per_class or most + 1)
        # No offline cache plays, so each table is for the smallest.
        self.players = [
            PagingPlayer(each, paging_setting(each, replace(options, k=k), 1))
            for each, k in zip((algorithm, rival), sizes, strict=True)
        ]
        self.setting = structs.replace(self.players[0].setting, opt_k=self.players[1].setting.k)
        self.tables: list[Table] = []
        self.obstacle: Unsuitable | None = None

    @property
    def extent(self) -> Extent:
        assumed = max(map(assumptions, self.players), key=len)
        return replace(self.setting.extent, assuming=assumed)

    @contextmanager
    def _blaming(self, player: PagingPlayer) -> Iterator[None]:
        """Only the first policy can be refuted. A rival that fails is a wrong call."""
        name = player.algorithm.name
        try:
            try:
                yield
            except Illegal as error:
                raise explain(error, player) from None
        except Unsuitable as error:
            raise _about(name, error) from None
        except Infeasible as error:
            if player is self.players[0]:
                raise
            raise CertifyError(f"--against {name}: {error}") from None

    def _tabulate(self, player: PagingPlayer, budget: Budget) -> Table:
        with self._blaming(player):
            tabulation = Tabulation(player, budget)
            tabulation.grow()
            tabulation.explorer.recheck_summaries()
            table = tabulation.explorer.table()
            compare_runs(table, player)
        if tabulation.obstacle:
            self.obstacle = self.obstacle or _about(player.algorithm.name, tabulation.obstacle)
        return table

    def solve(self, budget: Budget, enough: Callable[[Fraction], bool]) -> Fraction | None:
        """The largest ratio of a cycle; `None` is infinity. It may stop at one that is `enough`."""
        self.tables = [self._tabulate(each, budget.share(0.4)) for each in self.players]
        first, second = (table.states for table in self.tables)
        self.rivals = Rivals(first, second, self.setting.universe)
        self.pairs = [self.rivals.start]
        self._numbers = {self.rivals.start: 0}
        self._costs = sorted({0, *(m.cost for state in second for m in state.moves if m)})
        self._rows: list[list[Move | None]] = []
        stage, exploring = FIRST_STAGE, budget.share(EXPLORING)
        while True:
            stopped = self._grow(stage, exploring)
            try:
                self.solver = Solver(Product(self._as_game()), budget.tick)
                ratio = self.solver.maximise()
            except TooLarge as error:
                raise Unsuitable("budget", str(error)) from None
            if len(self._rows) == len(self.pairs):
                return ratio
            if stopped or ratio is None or enough(ratio):
                self.obstacle = self.obstacle or stopped or Unsuitable("budget", "pairs remain")
                return ratio
            stage *= GROWTH

    def _grow(self, stage: int, budget: Budget) -> Unsuitable | None:
        rivals, pairs, rows, kinds = self.rivals, self.pairs, self._rows, len(self._costs)
        while len(rows) < min(stage, len(pairs)):
            pair = pairs[len(rows)]
            requests = rivals.requests(pair)
            row: list[Move | None] = [None] * (kinds * len(requests))
            for step, request in enumerate(requests):
                if moves := rivals.moves(pair, request):
                    after = rivals.after(pair, request, *moves)
                    if (target := self._numbers.setdefault(after, len(pairs))) == len(pairs):
                        pairs.append(after)
                    kind = self._costs.index(moves[1].cost)
                    row[kinds * step + kind] = Move(target, moves[0].cost)
            rows.append(row)
            if len(rows) % 256 == 0 and (obstacle := self._past(budget, len(requests))):
                return obstacle
        return None

    def _past(self, budget: Budget, width: int) -> Unsuitable | None:
        found = f"{len(self.pairs):,} pairs of states"
        try:
            budget.tick(found)
        except Unsuitable as error:
            return error
        if _BASE + _PER_MOVE * width * len(self.pairs) > budget.memory:
            return Unsuitable("budget", f"the memory ran out at {found}; --memory raises it")
        if budget.deadline is None and PAIR_WORK * len(self._rows) > budget.work:
            return Unsuitable("budget", f"they have over {found}; with --time the search goes on")
        return None

    def _as_game(self) -> Table:
        """The pairs as one table, for the solver. Its opponent has one configuration, and a
        request of the game is a step together with what that costs the rival."""
        count, width = len(self._rows), max(map(len, self._rows))
        offline = [[(0, self._costs[index % len(self._costs)])] for index in range(width)]
        game = GameSetting(
            problem="", k=None, scope="", parameters={}, requests=[*range(width)], offline=[offline]
        )
        rows = ([m if m and m.target < count else None for m in row] for row in self._rows)
        return Table(game, list(map(State, rows)))

    @property
    def edges(self) -> int:
        return sum(move is not None for row in self._rows for move in row)

    def _witness(self, *paths: list[Edge]) -> Witness:
        return self.rivals.witness(*([e.move // len(self._costs) for e in each] for each in paths))

    def worst_cycle(self) -> Replayed | None:
        """After `solve`, a short cycle of that ratio."""
        found = [self._witness(*self.solver.lasso(loop)) for loop in self.solver.short_loops()]
        best = min(found, key=lambda each: len(each.prefix) + 2 * len(each.cycle), default=None)
        return self._replay(best) if best else None

    def finite(self, path: list[Edge]) -> Replayed:
        return self._replay(self._witness(path))

    def _replay(self, witness: Witness) -> Replayed:
        """Through the code of each policy, which must pay what its table says."""
        prefix, cycle = witness.prefix, witness.cycle
        found = Replayed(witness, [], [])
        for player, table in zip(self.players, self.tables, strict=True):
            requests = prefix + 2 * cycle
            costs = [step[0].cost for step in player.setting.follow(table.states, requests)]
            with self._blaming(player):
                run = legal_run(player.algorithm, player.instance(requests))
                if len(costs) < len(requests) or run.cost != sum(costs):
                    raise Unsuitable("opaque state", "a witness found in its table does not replay")
            found.runs.append(run)
            found.costs.append(sum(costs[-len(cycle) :]))
        return found

    def potential(self, slope: Fraction) -> PairPotential:
        """The one that the solver has settled for this slope."""
        values = self.solver.potential().tolist()
        denominator = self.solver.product.scale * slope.denominator
        pairs = [(*pair, value) for pair, value in zip(self.pairs, values, strict=True)]
        return PairPotential(slope, Fraction(values[0], denominator), denominator, pairs)

    def lower_case(self, witness: Witness) -> RelativeCase:
        """With only the moves that the witness makes."""
        cycle = Cycle(prefix=witness.prefix, cycle=witness.cycle, offline=[])
        tables = [Analysis(table, None, cycle).lower_case().table for table in self.tables]
        return RelativeCase(tables, witness)


class _Incomparable(Unsuitable):
    def _advice(self) -> str:
        """Drawing from `chance` would not help here."""
        return ". --against takes no randomized policy" * (self.cause == "randomness")


def _about(name: str, error: Unsuitable) -> Unsuitable:
    named = _Incomparable(error.cause, f"for {name}, {error.detail}")
    named.path = error.path
    return named
