"""The terms of a formula, as Python source: from a cache policy's attributes, or a user's own.

For each list, dict or set of pages among the attributes, a page has these values: 1, its position
from 1, its values in the dict, its tuple or a parallel list, and its distance from an index such as
a clock's hand. Each is summed over the pages that the optimum lacks, and over all, with a page
counting by its weight. The other terms are each attribute that is a number, `len(online - offline)`
and a constant. A policy with `canonical_state()` is read through that, as `summary`.
"""

import keyword
import random
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from certify.core.errors import CertifyError
from certify.problems.games.players import Player
from certify.proofs.potential import takes_state
from certify.running.audit.pages import NO_PAGE, Page
from certify.running.audit.snapshot import named_parts
from certify.running.audit.summaries import METHOD, summarises
from certify.running.user_files import load_object
from certify.search.states.branches import explorer_for

WALK = 600  # requests, after each of which the attributes are looked at
_TAKEN = {
    *("rules", "online", "offline", "state", "traced", "k", "page", "position", "entry", "phi"),
    *("sum", "len", "dict", "list", "set", "enumerate", "Fraction", "certify", "Traced", "super"),
}


class Attribute(NamedTuple):
    """`copy` is what `trace()` returns of it. The potential makes a dict again of its `items`."""

    name: str
    copy: str
    items: bool = False


class Own(NamedTuple):
    """A user's function. `given` is how they named it."""

    name: str
    function: Callable[..., Any]
    stateful: bool
    given: object


@dataclass(frozen=True)
class Feature:
    """`term`, summed over the `loop` if there is one."""

    term: str
    loop: str = ""
    attributes: tuple[Attribute, ...] = ()
    own: Own | None = None


def own_features(given: Iterable[object]) -> list[Feature]:
    """From functions, or their `file.py:NAME`."""
    features: dict[str, Feature] = {}
    for each in given:
        if isinstance(each, str) and ":" not in each:
            raise CertifyError(f"--feature takes file.py:NAME or module:NAME, not {each!r}")
        function: Any = load_object(each) if isinstance(each, str) else each
        name = each.rpartition(":")[2] if isinstance(each, str) else getattr(each, "__name__", "")
        if not (callable(function) and name.isidentifier()):
            raise CertifyError(f"a feature must be a function with a name, not {each!r}")
        if name in features or name in _TAKEN:
            raise CertifyError(f"the formula already has something called {name}; rename it")
        stateful = takes_state(function, f"the feature {name}")
        term = f"{name}(rules, online, offline{', traced' * stateful})"
        features[name] = Feature(term, own=Own(name, function, stateful, each))
    return list(features.values())


def policy_features(player: Player, taken: Iterable[str], *, weighted: bool) -> list[Feature]:
    """For each container of pages: a page's position, its values and 1, summed over the pages
    that the offline cache lacks, and over all. Then each attribute that is a changing number."""
    k, chance = player.setting.k or 1, random.Random(0)
    seen: defaultdict[str, list[Any]] = defaultdict(list)
    walk = [chance.randrange(k + 1 + t * (k + 2) // WALK) for t in range(WALK)]
    for policy in explorer_for(player).player.wander(walk):
        for name, value in _parts(policy):
            seen[name].append(_copied(value))
    shapes = _Shapes({name: each for name, each in seen.items() if len(each) == WALK}, taken)
    lacked, every = [], []
    for loop, page, terms in shapes.containers():
        for term, attributes in terms:
            if weighted and term in (
                "position",
                "1",
            ):  # a value, such as a credit, has its own unit
                term = f"rules.weights[{page}]" + f" * {term}" * (term != "1")
            over = f"{loop} if {page} in online" if weighted else loop  # an empty slot has none
            joint = "and" if weighted else "if"
            lacked.append(Feature(term, f"{over} {joint} {page} not in offline", attributes))
            every.append(Feature(term, over, attributes))
    return [*lacked, *every, *(Feature(each.name, "", (each,)) for each in shapes.numbers())]


def _parts(policy: Any) -> list[tuple[str, Any]]:
    """Each with what follows `self.` to get it. Beside a summary, attributes may grow for ever."""
    if not summarises(policy):
        parts = named_parts(policy)
        return [each for each in parts if each[0].isidentifier() and not keyword.iskeyword(each[0])]
    summary = getattr(policy, METHOD)()
    inner = enumerate(summary if type(summary) is tuple else ())
    return [(f"{METHOD}()", summary), *((f"{METHOD}()[{i}]", part) for i, part in inner)]


def _copied(value: Any) -> Any:
    """As a list, a dict or a set, if it is like one."""
    if type(value) is Page:
        return value
    if isinstance(value, dict):
        return {key: _copied(each) for key, each in value.items()}
    if isinstance(value, list | tuple | deque):
        return [each if type(each) is not list else list(each) for each in value]
    return set(value) if isinstance(value, set | frozenset) else value


def _are_pages(values: Sequence[Any]) -> bool:
    """Empty slots may lie among them."""
    others = [each for each in values if type(each) is not Page]
    empty = all(each is None or (type(each) is int and each == NO_PAGE) for each in others)
    return empty and len(others) < len(values)


def _columns(rows: Sequence[Any]) -> list[list[Any]]:
    """Of tuples that have one length and hold only pages, numbers and `None`; otherwise none."""
    if {type(row) for row in rows} - {tuple, list} or len(set(map(len, rows))) != 1:
        return []
    plain = all(type(x) in (Page, int, bool, Fraction, type(None)) for row in rows for x in row)
    return [list(column) for column in zip(*rows, strict=True)] if plain else []


_Terms = list[tuple[str, tuple[Attribute, ...]]]


class _Shapes:
    """Tells from an attribute's values over a walk what it holds."""

    def __init__(self, seen: dict[str, list[Any]], taken: Iterable[str]) -> None:
        self.seen, self.taken = seen, {*_TAKEN, *taken}

    def _attribute(self, name: str, copy: str, *, items: bool = False) -> Attribute:
        local = name.replace(f"{METHOD}()", "summary").replace("[", "_").replace("]", "")
        while local in self.taken or (local != name and local in self.seen):
            local += "_"
        return Attribute(local, copy.format(f"self.{name}"), items)

    def _are_numbers(self, values: Sequence[Any]) -> bool:
        exact = all(type(each) in (int, bool, Fraction) for each in values)
        return exact and len(set(values)) > 1

    def _of_kind(self, kind: type) -> Iterator[tuple[str, list[Any]]]:
        return ((n, each) for n, each in self.seen.items() if set(map(type, each)) == {kind})

    def numbers(self) -> list[Attribute]:
        return [
            self._attribute(n, "{}") for n, each in self.seen.items() if self._are_numbers(each)
        ]

    def containers(self) -> Iterator[tuple[str, str, _Terms]]:
        """Each one's loop, what the loop calls its page, and the terms."""
        for name, each in self._of_kind(dict):
            if _are_pages([key for one in each for key in one]):
                yield self._mapping(name, [value for one in each for value in one.values()])
        for name, each in self._of_kind(list):
            entries = [entry for one in each for entry in one]
            columns = _columns(entries)
            pages = [i for i, column in enumerate(columns) if _are_pages(column)]
            if _are_pages(entries):
                held = self._attribute(name, "list({})")
                terms = [("position", (held,)), *self._beside(each, held), ("1", (held,))]
                yield f"for position, page in enumerate({held.name}, 1)", "page", terms
            elif pages:
                held = self._attribute(name, "[tuple(entry) for entry in {}]")
                values = [f"entry[{i}]" for i, c in enumerate(columns) if self._are_numbers(c)]
                terms = [(term, (held,)) for term in ("position", *values, "1")]
                loop = f"for position, entry in enumerate({held.name}, 1)"
                yield loop, f"entry[{pages[0]}]", terms
        for name, each in self._of_kind(set):
            if _are_pages([page for one in each for page in one]):
                held = self._attribute(name, "set({})")
                yield f"for page in {held.name}", "page", [("1", (held,))]

    def _mapping(self, name: str, values: list[Any]) -> tuple[str, str, _Terms]:
        columns = _columns(values)
        fields = [f"[{i}]" for i, column in enumerate(columns) if self._are_numbers(column)]
        if self._are_numbers(values):
            held, fields = self._attribute(name, "list({}.items())", items=True), [""]
        elif fields:
            copy = "[(page, tuple(entry)) for page, entry in {}.items()]"
            held = self._attribute(name, copy, items=True)
        else:
            held, fields = self._attribute(name, "list({})"), []
        terms = ("position", *(f"{held.name}[page]{field}" for field in fields), "1")
        loop = f"for position, page in enumerate({held.name}, 1)"
        return loop, "page", [(term, (held,)) for term in terms]

    def _beside(self, pages: list[list[Any]], held: Attribute) -> _Terms:
        """A page's value in each parallel list, and its distance from each index into the list."""
        terms: _Terms = []
        for name, each in self._of_kind(list):
            covers = all(len(a) >= len(b) for a, b in zip(each, pages, strict=True))
            if covers and self._are_numbers([value for one in each for value in one]):
                other = self._attribute(name, "list({})")
                terms.append((f"{other.name}[position - 1]", (held, other)))
        for name, each in self._of_kind(int):
            inside = all(0 <= at <= len(one) for at, one in zip(each, pages, strict=True))
            if inside and self._are_numbers(each):
                hand = self._attribute(name, "{}")
                terms.append(
                    (f"((position - 1 - {hand.name}) % len({held.name}) + 1)", (held, hand))
                )
        return terms
