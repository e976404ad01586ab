"""Replays a run against the model that it follows, and says where it stops following."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.core.exact import Number
from certify.problems.paging.trace import PagingRun
from certify.running.compiled import compiled, worth_compiling

from . import ledger as kind
from .motion import Motion, Start, follow_motion
from .recording import Recording, read_recording
from .replay import COLUMNS, Model, replay
from .stretches import on_all_cores
from .trajectory import Rates
from .variants import declared, papers_rates, suggested

COMPILE_FROM = 30_000  # pieces
SHARE_FROM = 3_000  # pieces, for the verifier, which compiles nothing

# What a lemma's check may rest on. The replay knows the path between two traced points, whether p
# is in S_r, and the two invariants of the sets, only while these comparisons hold. Lemma 19 needs
# the PATH, Lemmas 20 and 21 the MOTION, and Lemmas 22 and 23 and Theta the INVARIANTS.
PATH = (kind.X_RATE, kind.RHO_RATE)
MOTION = (*PATH, kind.POINTER, kind.MODE, kind.FILL)
INVARIANTS = (*MOTION, kind.MEASURE, kind.RIGHT_OF_X)


class Replayed(NamedTuple):
    """Costs and potentials are in units of the least weight."""

    ledger: list[list[Number]]
    table: NDArray[Any]
    model: Model

    def departure(self, kinds: Iterable[int]) -> tuple[int, int] | None:
        """The first step at which one of these comparisons fails, and which."""
        failed = [each for each in kinds if kind.is_violated(self.ledger, each)]
        return min(((int(self.ledger[each][kind.STEP]), each) for each in failed), default=None)


def in_reals(run: PagingRun, model: Model) -> Model:
    x, rho, rule, (a, b, c, d) = (list(map(run.real, each)) for each in model)
    return Model(x, rho, Rates(*rule), (a, b, c, d))


def replay_with(run: PagingRun, model: Model, stop: int | None = None) -> Replayed:
    """Of the first `stop` requests, or of all."""
    instance, whole = run.instance, run.derived(read_recording)
    trace = whole.up_to(stop) if stop else whole
    weights, k, real = instance.class_weights, instance.k, in_reals(run, model)
    relative = [run.real(w) / run.real(weights[0]) for w in weights]
    cells, everything = max(k + len(weights), int(whole.serves.max())) + 3, (0, len(trace.gains))
    table = np.zeros((len(trace.gains) + 1, len(COLUMNS)), object if run.precise else float)
    ledger = kind.new_ledger(run.real(0))
    to_reals: Any = np.frompyfunc(run.real, 1, 1) if run.precise else np.asarray
    motion = follow_motion(ledger, relative, Start(*real[:3]), trace, to_reals)
    pieces = len(trace.pieces) // (2 + 2 * len(weights))
    if worth_compiling(pieces, COMPILE_FROM) and not run.precise:
        kernel = compiled(replay, check_bounds=True)
        real = real._replace(x=np.array(real.x), rho=np.array(real.rho))
        found = kernel(np.array(relative), k, real, trace, motion, cells, table, everything)
    else:
        plain = Recording(*(a.tolist() for a in trace._replace(pieces=to_reals(trace.pieces))))
        motion = Motion(*(a.tolist() for a in motion))
        follow = partial(replay, relative, k, real, plain, motion, cells, table)
        shared = run.stored and pieces >= SHARE_FROM and not run.precise
        found = on_all_cores(follow, trace, table) if shared else follow(everything)
    kind.merge(ledger, found)
    return Replayed(ledger, table, model)


def as_declared(run: PagingRun) -> Replayed:
    run.derived(read_recording)
    return replay_with(run, declared(run))


def replayed(run: PagingRun) -> Replayed:
    """Against the first model that the whole trace follows, or else the declared one."""
    usual = run.derived(as_declared)
    if usual.departure(MOTION):
        for model in suggested(run):
            if not (other := replay_with(run, model)).departure(MOTION):
                return other
    return usual


def _against_the_paper(run: PagingRun) -> Replayed:
    found = run.derived(as_declared)
    model = found.model._replace(rule=papers_rates(len(found.model.x)))
    return found if model == found.model else replay_with(run, model)


def _in_floats(run: PagingRun) -> PagingRun:
    return replace(run, precise=False, _derived={})


def _confirmed(run: PagingRun, found: Replayed) -> Replayed:
    """High precision is slow and only confirms, so it stops early if it has then confirmed all
    that fails in floats."""
    failed = [each for each in range(kind.KINDS) if kind.is_violated(found.ledger, each)]
    stop = max((int(found.ledger[each][kind.STEP]) for each in failed), default=None)
    early = replay_with(run, found.model, stop)
    confirmed = all(kind.is_violated(early.ledger, each) for each in failed)
    return early if confirmed or stop == len(found.table) - 1 else replay_with(run, found.model)


def on_its_own_motion(run: PagingRun) -> Replayed:
    """What the lemmas read."""
    if not run.precise:
        return run.derived(replayed)
    return _confirmed(run, run.derived(_in_floats).derived(replayed))


def on_the_papers_motion(run: PagingRun) -> Replayed:
    """From the declared start, with the rates of (10) and (11) as printed."""
    if not run.precise:
        return run.derived(_against_the_paper)
    return _confirmed(run, run.derived(_in_floats).derived(_against_the_paper))


def inner_positions(run: PagingRun) -> NDArray[np.float64]:
    """x after each request."""
    trace, l = run.derived(read_recording), len(run.instance.class_weights)
    # Only a trace that starts at rest needs the first x.
    model = declared(run) if trace.piece_stops[0] else run.derived(replayed).model
    first = np.array([model.x], float)
    every = np.concatenate((first, trace.pieces.reshape(-1, 2 + 2 * l)[:, 2 : 2 + l]))
    found: NDArray[np.float64] = every[trace.piece_stops // (2 + 2 * l)]
    return found
