"""Finds the problems, algorithms and claims that installed packages declare through entry points.

A look-up by name loads as few of certify's own entry points as it can. Other packages may declare
any algorithm or claim, so theirs are always loaded.
"""

import difflib
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar

from certify.core.claims import Claim, Paper
from certify.core.errors import CertifyError
from certify.core.problem import Algorithm, Problem

V = TypeVar("V")


@cache
def _entries(group: str) -> list[EntryPoint]:
    return sorted(entry_points(group=f"certify.{group}"), key=lambda entry: entry.name)


def _load(group: str, wanted: Callable[[str], bool] = lambda name: True) -> list[Any]:
    return [entry.load() for entry in _entries(group) if wanted(entry.name) or not _is_own(entry)]


def _is_own(entry: EntryPoint) -> bool:
    return entry.module.startswith("certify.")


def _unique(kind: str, pairs: Iterable[tuple[str, V]]) -> dict[str, V]:
    found: dict[str, V] = {}
    for name, value in pairs:
        if found.setdefault(name, value) is not value:
            raise CertifyError(f"two installed {kind}s are called {name}")
    return found


def _find(name: str) -> tuple[str | None, Algorithm | None]:
    """The algorithm of this name, and the name of the entry point that led to it."""
    for entry in _entries("algorithms"):
        named = ((a.name, a) for group in _load("algorithms", entry.name.__eq__) for a in group)
        if found := _unique("algorithm", named).get(name):
            return entry.name, found
    return None, None


@cache
def algorithms() -> Mapping[str, Algorithm]:
    return _unique("algorithm", ((a.name, a) for each in _load("algorithms") for a in each))


def near(module: str) -> list[Algorithm]:
    """The algorithms whose classes this module may define."""
    homes = {entry.name for entry in _entries("algorithms") if module.startswith(entry.module)}
    return [each for group in _load("algorithms", homes.__contains__) for each in group]


def find_algorithm(name: str) -> Algorithm | None:
    return None if ":" in name else _find(name)[1]


def algorithm(name: str) -> Algorithm:
    return find_algorithm(name) or look_up("algorithm", name, algorithms())


@cache
def papers(key: str | None = None) -> Mapping[str, Paper]:
    """Entry points that give the same key are parts of one paper. Given a `key`, the result may
    lack the other papers."""
    found: dict[str, Paper] = {}
    for part in _load("claims", lambda name: key in (None, name.partition("-")[0])):
        before = found.get(part.key, Paper(key=part.key, citation=part.citation, claims=()))
        found[part.key] = Paper(
            key=part.key,
            citation=before.citation,
            claims=before.claims + part.claims,
            without_claims={**before.without_claims, **part.without_claims},
        )
    return found


def paper(key: str) -> Paper:
    return papers(key).get(key) or look_up("paper", key, papers())


def is_built_in(key: str) -> bool:
    """Whether no other package adds claims to this paper."""
    return all(_is_own(entry) or entry.load().key != key for entry in _entries("claims"))


@cache
def problems() -> Mapping[str, Problem]:
    """Those with an entry point, and every other that a claim is about. No algorithm is loaded."""
    declared = [problem for group in _load("problems") for problem in group]
    declared += (claim.problem for paper in papers().values() for claim in paper.claims)
    return _unique("problem", ((problem.name, problem) for problem in declared))


def problem(name: str) -> Problem:
    """For a problem with an entry point it loads no claims, so a file of claims may call it."""
    entries = sorted(_entries("problems"), key=lambda e: (not _is_own(e), e.name not in name))
    declared = (each for entry in entries for each in entry.load() if each.name == name)
    return next(declared, None) or look_up("problem", name, problems())


@cache
def claims() -> Mapping[str, Claim]:
    gates = [problem.feasibility for problem in problems().values() if problem.feasibility]
    stated = [claim for paper in papers().values() for claim in paper.claims]
    return _unique("claim", ((claim.id, claim) for claim in gates + stated))


def find_claim(id: str) -> Claim | None:
    """A claim that a paper states. The ids of certify's own start with their paper's key."""
    stated = (claim for paper in papers(id.partition("/")[0]).values() for claim in paper.claims)
    return _unique("claim", ((claim.id, claim) for claim in stated)).get(id)


def claim(id: str, own: Iterable[Claim | None] = ()) -> Claim:
    """The claim of this id, among the `own` ones or else among those installed."""
    known = {each.id: each for each in own if each}
    return known.get(id) or find_claim(id) or look_up("claim", id, {**claims(), **known})


def claims_of(algorithm: Algorithm) -> list[Claim]:
    """All that the algorithm must meet beyond feasibility, the as-printed claims included.
    certify's own claims about an algorithm have an entry point of the same name as it has."""
    names = {name for name in (algorithm.name, algorithm.variant_of) if name}
    homes = {_find(name)[0] for name in names if ":" not in name}
    stated = (claim for part in _load("claims", homes.__contains__) for claim in part.claims)
    named = [claim for claim in stated if names.intersection(claim.algorithms)]
    return list(dict.fromkeys([*named, *algorithm.claims]))


def look_up(kind: str, name: str, known: Mapping[str, V]) -> V:
    if name in known:
        return known[name]
    close = difflib.get_close_matches(name, known, n=3)
    hint = f"did you mean {' or '.join(close)}?" if close else "`certify list` shows them all"
    raise CertifyError(f"there is no {kind} called {name!r}; {hint}")
