"""Decides what an algorithm's state is, and whether anything else acts on its moves.

The state is all that its object holds, closures and linked objects included. Pages are renamed in
the order in which they are met, and nothing is renamed in a game. Each fault is found like this:

    randomness           Each function that runs is read for what it names and calls.
    page identity        Pages report any use but storing, hashing and `==` with a page, None or -1.
    hash order           If the code may use a set, each move is repeated under eight hash orders.
    hidden global state  All that the code can reach outside its object is compared after each move.
    unbounded counter    An attribute keeps taking new values over long runs.
    opaque state         It cannot be read, so it is not trusted.
"""
