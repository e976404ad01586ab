"""Reads a run of `wimp` into flat arrays, refusing what is malformed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.core.errors import TraceError, Undecidable
from certify.problems.paging.schedules import optimal_schedule
from certify.problems.paging.trace import PagingRun

from ..departure import DepartureError
from ..ranking import traced_chains

MAX_K = 10**5
MAX_CELLS = 10**8  # classes times the positions in each


class Recording(NamedTuple):
    """A trace as flat sequences. Request t has the entries from `stops[t - 1]` to `stops[t]`."""

    serves: Any  # class, position
    serve_stops: Any
    pieces: Any  # pointer, where S_r grows, x, rho: each at the piece's end
    piece_stops: Any
    gains: Any  # per request, the class that gains a slot in the optimum
    losses: Any  # and the class that loses it
    first_profile: Any

    def up_to(self, stop: int) -> "Recording":
        """Of the first `stop` requests."""
        serve_stops, piece_stops = self.serve_stops[:stop], self.piece_stops[:stop]
        serves, pieces = self.serves[: serve_stops[-1]], self.pieces[: piece_stops[-1]]
        optimum = self.gains[:stop], self.losses[:stop], self.first_profile
        return Recording(serves, serve_stops, pieces, piece_stops, *optimum)


def _arrays(run: PagingRun, key: str, kinds: str, width: int) -> Iterator[NDArray[Any]]:
    for step, state in enumerate(run.trace.states or [], 1):
        try:
            array = np.asarray(state[key])
        except (KeyError, ValueError):
            array = np.asarray(None)
        if array.ndim != 1 or len(array) % width or (len(array) and array.dtype.kind not in kinds):
            raise TraceError(f"the state's `{key}` must be numbers, {width} to an entry", step)
        yield array


def _first_bad(
    good: Any, stops: NDArray[Any], width: int, message: str, kind: type[TraceError] = TraceError
) -> None:
    if not good.all():
        raise kind(message, int(np.searchsorted(stops, good.argmin() * width, "right")) + 1)


def _optimum_profile(run: PagingRun) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Who gains and loses a slot at each request, and the first profile. An empty slot belongs
    from the start to the class that will fill it."""
    instance, schedule = run.instance, run.derived(optimal_schedule)
    classes = np.asarray(instance.classes, np.int64)
    gains = classes[instance.request_array]
    losses = gains.copy()
    losses[np.asarray(schedule.evicted_at, np.int64) - 1] = classes[list(schedule.evicted)]
    filling = np.argsort(instance.first_requests)[: instance.k]
    first = 1 + np.bincount(classes[filling], minlength=len(instance.class_weights))
    first[0] += instance.k - len(filling)
    return gains, losses, first


def read_recording(run: PagingRun) -> Recording:
    instance, chains = run.instance, run.derived(traced_chains)
    l, k = len(instance.class_weights), instance.k
    if k > MAX_K or l * (k + l + len(instance.weights)) > MAX_CELLS or not min(instance.weights):
        raise Undecidable(f"the check needs positive weights, k <= {MAX_K:,} and fewer classes")
    serves, pieces = (
        list(_arrays(run, "serves", "i", 2)),
        list(_arrays(run, "pieces", "if", 2 + 2 * l)),
    )
    gains, losses, first = _optimum_profile(run)
    for step, (r, chain, served) in enumerate(zip(gains.tolist(), chains, serves, strict=True), 1):
        if served[:4].tolist() != [r, chain[0] + 1, r, 2]:
            raise DepartureError(
                "a request must serve its position plus 1, and then position 2", step
            )
    serve_stops, piece_stops = (np.cumsum(list(map(len, each))) for each in (serves, pieces))
    pairs = np.concatenate(serves, dtype=np.int64).reshape(-1, 2)
    known = (pairs >= [0, 1]).all(1) & (pairs <= [l - 1, len(instance.weights) + 1]).all(1)
    _first_bad(known, serve_stops, 2, "a served class or position does not exist")
    rows = np.concatenate(pieces, dtype=np.float64).reshape(-1, 2 + 2 * l)
    x, rho = rows[:, 2 : 2 + l], rows[:, 2 + l :]
    _first_bad(np.isfinite(rows).all(1), piece_stops, 2 + 2 * l, "a piece is not finite")
    sane = (x >= 0).all(1) & (x <= k + l + 0.5).all(1) & (rho > 0).all(1)
    sane &= rows[:, 1] <= rows[:, 0]
    message = "x must stay in [0, k + l], rho above 0, and the growth of S_r behind the pointer"
    _first_bad(sane, piece_stops, 2 + 2 * l, message, DepartureError)
    return Recording(pairs.ravel(), serve_stops, rows.ravel(), piece_stops, gains, losses, first)
