"""Lowers an internal limit to where it begins to matter, and judges the answers on both sides."""

import sys
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from math import inf
from unittest.mock import patch

from support.brute import questions

# Each limit's module and name, the least value to try, and the engines that it concerns.
LIMITS = [
    ("problems.paging.game.setting", "MAX_LABELS", 0, "ratio graph smt"),
    ("problems.games.players", "MAX_OFFLINE_MOVES", 0, "ratio graph"),
    ("search.graph.product", "LARGEST", 1, "ratio graph"),
    ("commands.ratio", "WORK", 1, "ratio"),
    ("commands.refute", "WORK", 1, "graph smt"),
    ("search.graph.analysis", "MAX_NODES", 0, "ratio graph"),
    ("search.graph.analysis", "FIRST_STAGE", 1, "ratio graph"),
    ("search.graph.analysis", "DEEP", 0, "ratio graph"),
    ("search.graph.engine", "FIRST_STATES", 1, "graph"),
    ("search.graph.engine", "FINEST", 1, "graph"),
    ("search.graph.solver", "PATHS_TRIED", 0, "graph"),
    ("search.finite", "MAX_LENGTH", 1, "graph"),
    ("search.smt.engine", "MAX_MOVES", 0, "smt"),
    ("search.smt.engine", "WORK_LIMIT", 1, "smt"),
]


@contextmanager
def lowered(module, name, value):
    """Also in the modules that have imported the limit by name."""
    for each in ("commands.ratio", "commands.refute", "search.graph.engine", "search.smt.engine"):
        import_module(f"certify.{each}")
    usual = getattr(import_module(f"certify.{module}"), name)
    holders = [each for key, each in sys.modules.items() if key.startswith("certify.")]
    with ExitStack() as stack:
        for holder in holders:
            if vars(holder).get(name) is usual:
                stack.enter_context(patch.object(holder, name, value))
        yield


@contextmanager
def quickly():
    """With less shrinking, and shorter runs to confirm a table. That takes a safeguard away from
    the engines, and nothing from the comparison."""
    with (
        lowered("search.states.conformance", "WALK", 30),
        lowered("search.states.growth", "LENGTH", 512),
        lowered("search.finite", "SHRINK_ATTEMPTS", 15),
        lowered("search.fuzz.growth", "SHRINK_ATTEMPTS", 15),
    ):
        yield


@contextmanager
def as_if_large():
    """Every paging graph is swept by hubs, and each state is a piece for a thread."""
    from certify.search.graph import hubs, product

    with patch.multiple(hubs, HUBS_FROM=0, REUSE=0), patch.object(product, "PIECE", 1):
        yield


def around(module, name, least, ask):
    """Yields cases, until the limit has been tried at the lowest value that leaves the answer as it
    was, and at one less. `ask(decisive=...)` is the case."""
    answers = {}

    def case(value):
        with lowered(module, name, value):
            answers[value] = ask(decisive=False)
        return answers[value]

    usual = getattr(import_module(f"certify.{module}"), name)
    yield lambda: case(usual)
    low, high, value = least - 1, usual, least
    while high - low > 1:
        yield lambda value=value: case(value)
        low, high = (low, value) if answers[value] == answers[usual] else (value, high)
        value = min(4 * low + 4, (low + high) // 2)


def at_a_limit(subject, random, folder, limit=None):
    module, name, least, engines = limit or random.choice(LIMITS)
    engine = random.choice(engines.split())
    if (engine, subject.model) == ("smt", "game"):
        return ()
    if engine == "ratio":
        return around(module, name, least, partial(questions.ask_ratio, subject))
    flags = {"limit": random.randint(2, 3)} if engine == "smt" else {}
    statement = random.choice(questions.statements(subject, random, flags.get("limit", inf))[-2:])
    return around(
        module, name, least, partial(questions.ask_refute, subject, statement, engine, **flags)
    )
