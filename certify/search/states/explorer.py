"""Finds an algorithm's states breadth first, and writes down its transition table.

Each state is reached by replaying requests on a new object. In a game its moves may then be tried
on copies, if a trial copy holds all that the object does and shares no part of it.

Objects with the same `canonical_state()` are tested to answer each request alike. In a large game a
sample is tested, and one object then tours the table, and must be in the state that it says after
each move.
"""

from collections import Counter
from typing import Any

from certify.problems.games.parts import Branch, Move, State
from certify.problems.games.players import Arrival, GamePlayer, Illegal, Player
from certify.problems.table import Table
from certify.running.audit.causes import ByChance, Unsuitable
from certify.running.audit.snapshot import METHOD

MOVE_WORK = 50  # describing a state takes about as long as this many requests
MAX_RECHECKS = 3000  # states whose summary is tested on a second object
LARGE_GAME = 100  # states; of a larger game only so many are tested that way, and then it is toured
TOUR = 5000  # requests, or twice the number of moves if that is more


class Explorer:
    """With a `length`, it goes no further than that many requests lead."""

    def __init__(self, player: Player, length: int | None = None) -> None:
        self.player, self.length = player, length
        self.states: list[State] = []
        self.depths: list[int] = []
        self.expanded = 0  # the states before this one have their moves
        self.tokens = 0  # in all the keys
        self.work = 0  # requests replayed
        self._visits: list[Any] = []
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._merged: list[tuple[int, Any]] = []
        if player.algorithm.randomized:
            raise ByChance("it makes random choices")
        self._number(player.start(), 0)

    @property
    def complete(self) -> bool:
        return self.expanded == len(self.states) or self.depths[self.expanded] == self.length

    @property
    def keys(self) -> list[tuple[Any, ...]]:
        """What the player gave for each state."""
        return list(self._numbers)

    def _number(self, arrival: Arrival, depth: int) -> int:
        number = self._numbers.setdefault(arrival.key, len(self.states))
        if number == len(self.states):
            self.states.append(State([], arrival.pages, arrival.cached))
            self._visits.append(arrival.visit)
            self.depths.append(depth)
            self.tokens += len(arrival.key)
        elif self.player.audit.summarised and depth != self.length:
            self._merged.append((number, arrival.visit))
        return number

    def record(self, state: int, index: int) -> Move:
        """Find one move of a state, and enter it in the table."""
        arrival, moves = self.player.step(self._visits[state], index), self.states[state].moves
        target = self._number(arrival, self.depths[state] + 1)
        moves += [None] * (index + 1 - len(moves))
        move = moves[index] = Move(target, arrival.cost, arrival.evicted, arrival.renaming)
        self.work += (self.depths[state] + MOVE_WORK) * self.player.audit.runs
        return move

    def branches(self, state: int, index: int) -> list[Branch]:
        """`record`, in the form that a randomized algorithm needs."""
        return [Branch(1, self.record(state, index))]

    def expand(self) -> None:
        for index in range(self.player.setting.move_count(self.states[self.expanded].pages)):
            self.branches(self.expanded, index)
        self.expanded += 1

    def recheck_summaries(self) -> None:
        """Objects that gave the same summary of themselves must answer each request alike."""
        merged, self._merged = self._merged, []
        most = LARGE_GAME if self.is_toured else MAX_RECHECKS
        for number, visit in merged[:: len(merged) // most + 1]:
            for index, move in enumerate(self.states[number].moves):
                if move and not self._repeats(number, visit, index):
                    raise Unsuitable("opaque state", f"{METHOD}() omits something that matters")
        if self.is_toured and merged:
            self._tour()

    @property
    def is_toured(self) -> bool:
        player = self.player
        return type(player) is GamePlayer and self.length is None and self.expanded > LARGE_GAME

    def _tour(self) -> None:
        """One object takes the move that it has taken least, again and again. After each, it must
        be in the state that the table says."""
        taken: Counter[tuple[int, int]] = Counter()
        route, state = [], 0
        for _ in range(max(TOUR, 2 * sum(len(each.moves) for each in self.states))):
            moves = [(i, move.target) for i, move in enumerate(self.states[state].moves) if move]
            if not moves:
                break
            _, index, target = min((taken[state, i], i, target) for i, target in moves)
            taken[state, index] += 1
            route.append((index, state := target))
        indices = [index for index, _ in route]
        objects = self.player.wander(indices)
        for length, (_, state) in enumerate(route, 1):
            try:
                held = next(objects)
            except (Exception, SystemExit):
                raise Illegal(indices[:length]) from None
            if self._numbers.get(self.player.audit.key(held)) != state:
                raise Unsuitable("opaque state", f"{METHOD}() omits something that matters")

    def _repeats(self, state: int, visit: Any, index: int) -> bool:
        again = self.player.step(visit, index)
        found = self._numbers.get(again.key, -1), again.cost, again.evicted, again.renaming
        return Move(*found) == self.states[state].moves[index]

    def table(self) -> Table:
        """The expanded states, less the moves that lead beyond them."""
        count = max(self.expanded, 1)
        if self.complete:
            return Table(self.player.setting, self.states)
        states = [
            State([m if m and m.target < count else None for m in s.moves], s.pages, s.cached)
            for s in self.states[:count]
        ]
        return Table(self.player.setting, states)
