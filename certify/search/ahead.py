"""Has copies of the worker do a paper's searches and proofs ahead of the command.

What a copy finds is only a guess at what the command would find when it got there. The command
goes through its work in the usual order, and takes a guess only if nothing that came before could
have changed it. So the result is the same on any number of cores.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from certify.core import codec
from certify.core.claims import Claim, Proof
from certify.core.problem import Algorithm, Options
from certify.core.record import Record, Records
from certify.running import progress
from certify.running.copies import Copies
from certify.running.supervision import watch
from certify.running.supervision.faults import Stopped
from certify.search.generated import Search


class Sent(NamedTuple):
    records: list[Record]
    digest: bytes


@dataclass
class Ahead:
    """`places` are among the calls of the `copies`: by the `id` of a search that is still to come,
    or by a claim to prove and its algorithm."""

    copies: Copies[Any]
    places: dict[object, int]
    examples: int | None
    _spared: list[Callable[[], Proof]] = field(default_factory=list)

    def search(self, search: Search) -> None:
        found = self._guess(search)
        for record in found:
            search.records[record.claim].merge(record)
        self.places.pop(id(search), None)
        if not found:
            search.run(self.examples)

    def _guess(self, search: Search) -> list[Record]:
        """A claim that was refuted earlier would not have been checked, nor steered the inputs."""
        place = self.places.get(id(search))
        if place is None or any(search.records[claim].refuted for claim in _claims(search)):
            return []
        found = _received(search, self.copies.answers[place]) if self.copies.wait_for(place) else []
        return [] if any(map(_is_troubled, found)) else found

    def prove(self, claim: Claim, algorithm: Algorithm | None, options: Options) -> Proof:
        """Z3's counterexamples depend on what it was asked before. So only a success is taken
        from a copy, and before any other attempt the command makes those that it was spared."""
        attempt = partial(_prove, claim, algorithm, options)
        place = self.places.get((claim, algorithm))
        if place is not None and self.copies.wait_for(place):
            guess: Proof = self.copies.answers[place]
            if guess.proved:
                self._spared.append(attempt)
                return guess
        while self._spared:
            self._spared.pop(0)()
        return attempt()

    def keep_refutations(self, search: Search) -> None:
        """For a command that is stopped: a witness stands, whatever would have come before it."""
        place = self.places.get(id(search), -1)
        if sent := self.copies.answers.get(place) or self.copies.drafts.get(place):
            for record in _received(search, sent):
                own = search.records[record.claim]
                if record.refuted and not (own.refuted or _is_troubled(record)):
                    own.merge(record)


@contextmanager
def working_ahead(searches: Sequence[Search], examples: int | None) -> Iterator[Ahead]:
    """Copies begin the searches, those with the most claims first, and then the proofs. They leave
    out what would be wasted once a claim that is `as_printed` has been refuted."""
    work: list[tuple[int, object, Callable[[], object]]] = []
    doomed: set[Claim] = set()
    for each in searches:
        if doomed.isdisjoint(each.claims):
            work.append((len(each.claims), id(each), partial(_search, each, examples)))
        for claim in each.claims:
            if claim.as_printed:
                doomed.add(claim)
            elif claim.prove:
                goal = claim, each.algorithm
                work.append((0, goal, partial(_prove, *goal, each.options)))
    work.sort(key=lambda unit: -unit[0])
    with Copies([call for _, _, call in work]) as copies:
        ahead = Ahead(copies, {key: place for place, (_, key, _) in enumerate(work)}, examples)
        try:
            yield ahead
        except Stopped:
            for each in searches:
                ahead.keep_refutations(each)
            raise


def _search(search: Search, examples: int | None) -> Sent:
    search = replace(search, records=Records())
    if inner := watch.here():
        inner.draft = partial(_sent, search)
    search.run(examples)
    return _sent(search)


def _prove(claim: Claim, algorithm: Algorithm | None, options: Options) -> Proof:
    assert claim.prove is not None
    progress.show(f"proving {claim.id}")
    return claim.prove(claim, algorithm, options)


def _claims(search: Search) -> list[Claim]:
    gate = search.problem.feasibility if search.algorithm else None
    return list(dict.fromkeys([*search.claims, *([gate] if gate else [])]))


def _is_troubled(record: Record) -> bool:
    """An error may be the copy's own, such as a lack of memory."""
    return bool(record.doubt or (record.run and record.run.error))


def _sent(search: Search) -> Sent:
    """Claims that share a run still do when it arrives, as a certificate stores it once."""
    records = [search.records[claim] for claim in _claims(search)]
    gone: Any = None  # functions cannot be pickled
    runs = {
        run: replace(run, problem=gone, rerun=None, optima={}, reruns={}, _derived={})
        for run in {record.run for record in records if record.run}
    }
    bare = [replace(each, claim=gone, run=each.run and runs[each.run]) for each in records]
    return Sent(bare, _digest(bare))


def _received(search: Search, sent: Sent) -> list[Record]:
    """Nothing, if a run would be stored otherwise than in the copy, as a set in it might."""
    problem, algorithm = search.problem, search.algorithm
    for claim, record in zip(_claims(search), sent.records, strict=True):
        record.claim = claim
        if run := record.run:
            run.problem = problem
            if algorithm and problem.play:
                run.rerun = partial(problem.play, algorithm, run.instance)
    return sent.records if _digest(sent.records) == sent.digest else []


def _digest(records: Sequence[Record]) -> bytes:
    runs = dict.fromkeys(record.run for record in records if record.run)
    return hashlib.sha256(codec.encode([(run.instance, run.trace) for run in runs])).digest()
