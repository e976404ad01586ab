"""Tests a transition table against the algorithm's code.

The table must predict long runs on ordinary pages. A game's costs are also compared with its
problem's own cost and optimum, on sample sequences.
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from msgspec import structs

from certify.core.checker import check_run
from certify.core.coverage import Extent
from certify.core.errors import CertifyError, Rejected
from certify.core.problem import Algorithm
from certify.core.run import Run, play
from certify.problems.games.parts import Branch
from certify.problems.games.players import Illegal, Player
from certify.problems.games.setting import GameSetting
from certify.problems.paging.game.setting import PagingSetting
from certify.problems.table import Table
from certify.running.audit.causes import Unsuitable
from certify.running.audit.snapshot import METHOD
from certify.running.audit.watch import HASH_ORDERS
from certify.search.cases import stored_case
from certify.search.replay import Infeasible, legal_run
from certify.search.states.branches import explorer_for
from certify.search.states.choice import player_like

WALK = 400
LONG_WALK = 5000  # for an algorithm that summarises its own state
GAME_OPTIMUM_WALK = 6
DEPARTS = "a run through the problem's harness departs from the table of its states"


def assumptions(player: Player) -> str:
    """What a statement about the table takes for granted about the code."""
    audit = player.audit
    state = f"{METHOD}() returns all" if audit.summarised else "the algorithm's object holds all"
    words = f"assuming that {state} that decides its moves"
    if isinstance(player.setting, PagingSetting):
        words += ", and that it treats pages as opaque"
        if audit.uses_sets:
            words += f" ({HASH_ORDERS} hash orders were tried on each move)"
    return words


def extent_of(player: Player, length: int | None = None) -> Extent:
    """What a proof about the player's whole table covers."""
    return replace(player.setting.extent, length=length, assuming=assumptions(player))


def check_table(stored: dict[str, Any], algorithm: Algorithm) -> str:
    """Raise `Rejected` unless a verified table is the algorithm's. Returns what that assumes."""
    table = stored_case({"table": stored}).table
    try:
        if (player := player_like(algorithm, table.setting, table.length)) is None:
            raise Rejected(f"the table is for another problem or game than {algorithm.name} plays")
        if algorithm.randomized != bool(table.branching):
            raise Rejected(f"only one of the table and {algorithm.name} makes random choices")
        _compare_moves(table, player)
        compare_runs(table, player)
    except Unsuitable as error:
        raise Rejected(f"{algorithm.name} has no table: {error}") from None
    except Illegal as error:
        raise Rejected(f"{algorithm.name} fails on the requests {error.requests}") from None
    except Infeasible as error:
        raise Rejected(f"{algorithm.name} has no table: {error}") from None
    return assumptions(player)


def _compare_moves(table: Table, player: Player) -> None:
    """Every move in the table must be the code's, and lead to the state that the code reaches."""
    explorer = explorer_for(player, table.length)
    same, order = {0: 0}, [0]
    for state in order:
        for index, stored in enumerate(_branches_of(table, state)):
            real = explorer.branches(same[state], index) if stored else []
            agrees = len(real) == len(stored)
            for (odds, move), made in zip(stored, real, strict=False):
                if move.target not in same:
                    order.append(move.target)
                target = same.setdefault(move.target, made.move.target)
                agrees &= made == (odds, structs.replace(move, target=target))
            if not agrees:
                raise Rejected(
                    f"{player.algorithm.name} does not make move {index} of state {state} in the "
                    "stored table, so the proof is about another algorithm"
                )
    explorer.recheck_summaries()


def _branches_of(table: Table, state: int) -> list[list[Branch]]:
    """For each move; none where the table leaves it out."""
    if table.branching:
        return [branches or [] for branches in table.branching[state].moves]
    return [[Branch(1, move)] if move else [] for move in table.states[state].moves]


def _walks(width: int, length: int) -> Iterator[list[int]]:
    """Bursts of repeats, loops and noise, over ever more requests."""
    chance = random.Random(0)
    for size in sorted({min(2, width), width // 2 + 1, max(width - 1, 1), width}):
        pool = chance.sample(range(width), min(size, width))
        walk: list[int] = []
        while len(walk) < length:
            burst = chance.choices(pool, k=chance.randint(1, 2 * len(pool)))
            walk += burst * chance.choice((1, 1, 1, 2, 3, length // 100))
        yield walk[:length]


def compare_runs(table: Table, player: Player, *, toured: bool = False) -> None:
    """The problem's own harness, on ordinary pages, must give what the table predicts. If the
    explorer has `toured` the table, the long runs have been made."""
    setting, algorithm = table.setting, player.algorithm
    width = setting.move_count(max(state.pages for state in table.states) + 1)
    for walk in _walks(width, LONG_WALK if player.audit.summarised and not toured else WALK):
        walk = walk[: table.length]
        if isinstance(setting, GameSetting):
            _compare_optimum(setting, player, walk[:GAME_OPTIMUM_WALK])
        if table.branching:
            if not _takes_branches(table, legal_run(algorithm, player.instance(walk)), walk):
                raise Unsuitable("opaque state", DEPARTS)
            continue
        steps = list(setting.follow(table.states, walk))
        run = play(algorithm.problem, algorithm, player.instance(walk), 0)
        if any(outcome.violation for outcome in check_run([], run).values()):
            raise Illegal(walk)
        if isinstance(setting, GameSetting):
            agrees = len(steps) < len(walk) or run.cost == sum(step[0].cost for step in steps)
        else:
            made = zip(run.trace.evicted_at, run.trace.evicted, strict=True)
            due = {(t, page) for t, step in enumerate(steps, 1) for page in step[1]}
            agrees = {each for each in made if each[0] <= len(steps)} == due
        if not agrees:
            raise Unsuitable("opaque state", DEPARTS)


def _takes_branches(table: Table, run: Run, walk: list[int]) -> bool:
    """Whether some branches make the run's evictions or, in a game, have its costs."""
    setting, forks, series = table.setting, table.branching or [], run.problem.series
    seen: list[object] = []
    if isinstance(setting, GameSetting):
        totals = series(run).get("cost", ()) if series else ()
        seen += [b - a for a, b in pairwise([0, *totals])] if len(totals) == len(walk) else []
    elif not setting.myopic:
        evicted: list[set[int]] = [set() for _ in walk]
        for t, page in zip(run.trace.evicted_at, run.trace.evicted, strict=True):
            evicted[t - 1].add(page)
        seen += evicted
    game = isinstance(setting, GameSetting)
    positions = {(0, tuple(range(forks[0].pages)))}
    for request, done in zip(walk[:WALK], seen, strict=False):
        before, positions = positions, set()
        for state, pages in before:
            known = (*pages, request)
            if (branches := forks[state].move(request if game else known.index(request))) is None:
                return True
            for _, move in branches:
                if done == (move.cost if game else {known[label] for label in move.evicted}):
                    positions.add((move.target, tuple(known[old] for old in move.renaming)))
    return bool(positions)


def _compare_optimum(setting: GameSetting, player: Player, walk: list[int]) -> None:
    problem = player.algorithm.problem
    if problem.optimum is None:
        return
    low, high = play(problem, None, player.instance(walk), 0).opt
    costs, gains = {0: 0 * setting.dearest}, setting.goal == "max"
    for index in walk:
        ways = [(paid + c, t) for s, paid in costs.items() for t, c in setting.offline[s][index]]
        costs = {target: paid for paid, target in sorted(ways, reverse=not gains)}
    if not costs:
        raise CertifyError(f"the game of {problem.name} cannot serve {setting.literal(walk)}")
    if not low <= (best := (max if gains else min)(costs.values())) <= high:
        raise CertifyError(
            f"the game of {problem.name} serves {setting.literal(walk)} for {best}, "
            f"but the problem's optimum is {low}"
        )
