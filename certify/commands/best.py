"""`certify best`."""

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from operator import is_not
from pathlib import Path
from time import monotonic
from typing import Any, Literal

from msgspec import Struct

from certify.certificates.store import check_output, write_atomically, write_certificate
from certify.certificates.tables.best import check_best
from certify.core import codec
from certify.core.arguments import Settings, options_among
from certify.core.coverage import decide, describe
from certify.core.errors import CertifyError, Rejected
from certify.core.exact import Exact, Real, to_text
from certify.core.problem import Problem
from certify.core.results import Result
from certify.formats.source import FilePath
from certify.problems.games.choice import arena_for
from certify.proofs.terms import problem_of
from certify.running import progress
from certify.running.supervision.command import (
    fail_after_the_result,
    limit_memory,
    so_far,
    supervised,
)
from certify.running.user_code import name_of
from certify.search.best.emit import source_of
from certify.search.best.engine import Best, search
from certify.search.best.stored import certificate_of
from certify.search.budget import Budget
from certify.search.sizes import parse_memory

MOST_ROWS = 40  # of an algorithm that is shown as a table
SEARCHING = 0.85  # of the time; the rest is for the verifier
PAUSE = 2  # seconds between checks of an unfinished search, at least


class Row(Struct):
    """In `state`, on `request`, the algorithm goes to state `next`, and from the configuration
    `before` to `after` with this `probability`."""

    state: int
    request: Any
    before: Any
    after: Any
    probability: str
    next: int


class BestResult(Result, kw_only=True, omit_defaults=True):
    """If proved, an online algorithm achieves `ratio` with the constant `additive`, and none does
    better. Otherwise the best ratio lies from `lower_bound` to `upper_bound`, and `reason` says
    why they differ. `table` has the algorithm if it is small.

    Only what the certificate's verifier has accepted is reported. In myopic paging a configuration
    lists places in the order of next requests, numbered class after class, and a request takes the
    first page of a class to a new place.
    """

    problem: str | None = None
    randomized: bool | None = None
    strict: bool | None = None
    scope: str | None = None
    ratio: str | None = None
    lower_bound: str | None = None
    upper_bound: str | None = None
    additive: str | None = None
    reason: str | None = None
    work_functions: int | None = None
    algorithm_states: int | None = None
    adversary_states: int | None = None
    table: list[Row] | None = None
    emitted: str | None = None


@supervised
def best(
    problem: Problem | str,
    *,
    randomized: bool = False,
    strict: bool = False,
    k: int | None = None,
    set: Settings = None,
    weights: str | Sequence[Real | str] | None = None,
    pages_per_class: int | None = None,
    cost: Literal["fetch", "evict"] | None = None,
    instance: str | Mapping[str, Any] | None = None,
    time: str | float | None = None,
    memory: str | int | None = None,
    emit: FilePath | None = None,
    out: FilePath | None = None,
) -> BestResult:
    """The best competitive ratio that any online algorithm has on one finite case of a problem.

    `problem` is a built-in's name, `file.py:Name`, or the problem itself. A `randomized` algorithm
    faces an oblivious adversary, and a `strict` ratio has no additive constant. `emit` names a
    Python file for the algorithm.

    For non-linear paging, `instance` gives f and the costs, and needs no requests. Myopic paging
    has no strict ratio, because each request promises later ones.
    """
    options = options_among(locals())
    if problem is None:
        raise CertifyError("say which problem, with --problem")
    check_output(out, problem, emit)
    check_output(emit, problem)
    if emit is not None and out is not None and os.path.realpath(emit) == os.path.realpath(out):
        raise CertifyError("--emit and --out must name different files")
    budget = Budget("best", options.deadline, parse_memory(memory), 0)
    limit_memory(budget.memory)
    chosen = problem_of(problem)
    arena, case = arena_for(chosen, options, instance)
    if strict and not arena.ends_anywhere:
        raise CertifyError(
            f"--strict does not apply to {chosen.name}, in which each request promises later ones"
        )
    if emit is not None and not arena.adapter:
        raise CertifyError(
            "--emit needs a built-in problem, or a finite_problem whose requests are not a set"
        )
    named = _expression(problem, emit) if emit is not None and "${problem}" in arena.adapter else ""
    about = {"problem": chosen.name, "randomized": randomized or None, "strict": strict or None}
    stored = partial(
        certificate_of, problem=chosen.name, flags=case, randomized=randomized, strict=strict
    )
    checked = _Checked(Best(arena), stored, timed=budget.deadline is not None)
    so_far(lambda: _result(checked.verified, about))
    search(checked.found, randomized, strict, budget.share(SEARCHING))
    found = checked.finally_verified()
    result = _result(found, about)
    if emit is not None and found.graph and found.online:
        try:
            write_atomically(emit, source_of(found.graph, found.online, named).encode())
            result.emitted = os.fspath(emit)
        except CertifyError as error:
            fail_after_the_result(error)
    elif emit is not None:
        print(f"certify: {emit} was not written, as no algorithm was found", file=sys.stderr)
    if out is not None:
        write_certificate(out, stored(found))
    return result


class _Checked:
    """Keeps what the search has `found` apart from what is `verified`, which alone is reported."""

    def __init__(self, found: Best, stored: Callable[[Best], object], *, timed: bool) -> None:
        self.found, self.verified, self.stored = found, replace(found), stored
        self.due = monotonic() + PAUSE
        found.improved = self._now_and_then
        if timed:
            found.secure = lambda: self._adopt(replace(found))

    def _now_and_then(self) -> None:
        """So that a search that is stopped has bounds to report."""
        if (began := monotonic()) > self.due and not self.found.met:
            self._adopt(replace(self.found))
            self.due = monotonic() + max(PAUSE, 5 * (monotonic() - began))

    def finally_verified(self) -> Best:
        """Both halves, or else the one that the verifier accepts."""
        if doubt := self._adopt(self.found):
            for half in (replace(self.found, adversary=None), replace(self.found, online=None)):
                if not self._adopt(half):
                    break
            self.verified.obstacle = doubt
        return self.verified

    def _adopt(self, found: Best) -> str | None:
        """Returns why not."""
        halves = found.online, found.adversary
        if any(halves) and any(
            map(is_not, halves, (self.verified.online, self.verified.adversary))
        ):
            progress.show("best: verifying what was found")
            certificate = codec.to_plain(self.stored(found))
            try:
                check_best(certificate)
            except Rejected as error:
                return f"the verifier rejects what was found, which is certify's fault: {error}"
            except CertifyError as error:
                return f"what was found is too large to verify: {error}"
        self.verified = found
        return None


def _expression(problem: Problem | str, emit: FilePath) -> str:
    """For the problem's name in the emitted file. A file goes by its path from there."""
    home, colon, name = (problem if isinstance(problem, str) else name_of(problem)).rpartition(":")
    if not home.endswith(".py"):
        return repr(home + colon + name)
    path = os.path.relpath(Path(home).resolve(), Path(emit).resolve().parent)
    return f"str(Path(__file__).resolve().parent / {f'{path}:{name}'!r})"


def _text(ratio: Exact | float) -> str:
    return "inf" if ratio == inf else to_text(ratio)


def _result(found: Best, about: dict[str, Any]) -> BestResult:
    extent, online = found.arena.extent, found.online
    result = BestResult(verdict=decide([extent], [extent] * found.met), **about)
    result.scope = describe([extent])
    if found.met:
        result.ratio = _text(found.achieved)
    else:
        result.lower_bound, result.upper_bound = map(_text, sorted([found.forced, found.achieved]))
        result.reason = found.obstacle
    result.work_functions = sum(found.graph.orbits) if found.graph else None
    result.adversary_states = len(found.adversary.states) if found.adversary else None
    if online:
        result.additive = to_text(online.states[0].potential)
        result.algorithm_states, result.table = len(online.states), _table(found)
    return result


def _table(found: Best) -> list[Row] | None:
    """Only where no symmetry is applied, so that every name means what it says."""
    assert found.online is not None and found.graph is not None
    names, rows = found.arena.configurations, list[Row]()
    for number, state in enumerate(found.online.states):
        if found.graph.symmetry[state.node].any() or len(rows) > MOST_ROWS:
            return None
        held = dict(state.holds)
        for request, reply in zip(found.arena.requests, state.replies, strict=True):
            for a, b, mass in reply.flow:
                odds = to_text(Fraction(mass) / held[a])
                rows.append(Row(number, request, names[a], names[b], odds, reply.target))
    return rows if len(rows) <= MOST_ROWS else None
