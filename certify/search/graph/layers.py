"""A table for sequences of limited length.

Sequences that leave both players in the same states are searched as one.
"""

from collections.abc import Callable

from msgspec import structs

from certify.problems.games.parts import State
from certify.problems.table import Table


def layered(table: Table, length: int, go_on: Callable[[State], bool]) -> Table:
    """It has a copy of a state for each number of requests after which that is reached, so it has
    no cycle. `go_on` is shown each new copy, and may leave it out."""
    copies, numbers = [(0, 0)], {(0, 0): 0}
    states = []
    for old, depth in copies:
        states.append(state := structs.replace(table.states[old], moves=[]))
        for move in table.states[old].moves if depth < length else ():
            target = (move.target if move else -1, depth + 1)
            if move and target not in numbers and go_on(table.states[move.target]):
                numbers[target] = len(copies)
                copies.append(target)
            kept = move and target in numbers and structs.replace(move, target=numbers[target])
            state.moves.append(kept or None)
    return structs.replace(table, states=states, length=length)
