"""Expected values over an algorithm's random choices, against an oblivious adversary.

They are exact where every sequence of choices can be run, and otherwise lie in a confidence
interval. The runs behind either are kept with the run in hand and stored in its certificate, so the
verifier recomputes the value without the algorithm.
"""

import hashlib
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import attrgetter
from typing import Any, TypeAlias

from certify.core import codec
from certify.core.chance import Chance
from certify.core.checker import audit_of, check_run
from certify.core.claims import Interval
from certify.core.errors import CertifyError, TraceError, Undecidable
from certify.core.exact import Exact, Real, simplest
from certify.core.problem import I, T
from certify.core.run import Run, V, altered
from certify.proofs.branching import Pick, enumerate_choices, probabilities
from certify.proofs.confidence import confidence_interval
from certify.running.audit.causes import Unsuitable

MAX_BRANCHES = 256
SAMPLES = 200

Value: TypeAlias = Callable[[Run], Any]
_COST: Value = attrgetter("cost")


def branches(run: Run[I, T], limit: int = MAX_BRANCHES) -> list[tuple[Fraction, Run[I, T]]] | None:
    """Every run that the algorithm can make on this instance, each legal, with its probability.
    `None` if there are more than `limit`."""

    def make() -> list[Any] | None:
        found = enumerate_choices(lambda chance: _again(run, chance), limit)
        if found and not _explains(found, run.trace):
            raise Unsuitable("randomness", "the same choices lead to different runs")
        return found

    kind = list[tuple[list[Pick], run.problem.trace_type]]  # type: ignore[name-defined]
    return _kept(run, f"branches:{limit}", make, kind | None, _weighted)


def _explains(found: Sequence[tuple[list[Pick], T]], trace: T) -> bool:
    """Whether these runs form one tree, in which the trace in hand lies."""
    try:
        probabilities([picks for picks, _ in found])
    except TraceError:
        return False
    return codec.encode(trace) in (codec.encode(each) for _, each in found)


def _weighted(run: Run[I, T], found: Any) -> list[tuple[Fraction, Run[I, T]]] | None:
    if found is None:
        return None
    chances = probabilities([picks for picks, _ in found])
    return list(zip(chances, _legal_runs(run, [trace for _, trace in found]), strict=True))


def samples(run: Run[I, T], count: int = SAMPLES) -> list[Run[I, T]]:
    """Independent legal runs on this instance. Their seeds depend on the instance, so a search
    that chose it in the light of other samples has learnt nothing about these."""

    def make() -> list[T]:
        digest = hashlib.sha256(codec.encode([str(run.seed), run.instance])).digest()
        return [_again(run, Chance(int.from_bytes(digest) + i)) for i in range(count)]

    kind = list[run.problem.trace_type]  # type: ignore[name-defined]
    found = _kept(run, f"samples:{count}", make, kind, _legal_runs)
    if len(found) != count:
        raise TraceError(f"there are {len(found)} samples, not {count}")
    return found


def expectation(run: Run, value: Value = _COST, *, limit: int = MAX_BRANCHES) -> Exact | None:
    """The exact expectation of `value(run)`, by default the cost. `None` past `limit` branches."""
    found = branches(run, limit)
    return None if found is None else simplest(sum(p * Fraction(value(each)) for p, each in found))


def estimate(run: Run, value: Value = _COST, *, ceiling: Real, count: int = SAMPLES) -> Interval:
    """A confidence interval for the expectation of a value that, whatever the random choices, lies
    between 0 and `ceiling`. A claim that uses it declares `confidence=CONFIDENCE`.

    With 200 samples of small variance, the lower end is about 15% below the mean, and the upper end
    about 15% of the way from the mean to the ceiling.
    """
    values = [value(each) for each in samples(run, count)]
    if not all(0 <= each <= ceiling for each in values):
        raise TraceError(f"a sampled value is not between 0 and its ceiling, {ceiling}")
    return confidence_interval(values, ceiling)


def _kept(
    run: Run[I, T],
    key: str,
    make: Callable[[], Any],
    kind: Any,
    read: Callable[[Run[I, T], Any], V],
) -> V:
    """`read(run, make())`, once. What `make` returns is stored, and the verifier reads that."""

    def work_out() -> V:
        if not run.stored:
            if key not in run.reruns:
                run.reruns[key] = _audited(run, make)
            return read(run, run.reruns[key])
        if key not in run.reruns:
            raise CertifyError("the runs behind an expectation are missing")
        return read(run, codec.convert(run.reruns[key], kind, "the runs behind an expectation"))

    known: dict[str, V] = run.derived(_known)
    if key not in known:
        known[key] = work_out()
    return known[key]


def _audited(run: Run, make: Callable[[], V]) -> V:
    """No expectation can be worked out over choices that do not come from `chance`."""
    try:
        if audit_of(run) is None:
            return make()
        from certify.running.audit.draws import Draws

        return Draws().call(make)
    except Unsuitable as error:
        raise Undecidable(str(error)) from error


def _known(run: Run) -> dict[str, Any]:
    return {}


def _again(run: Run[I, T], chance: Chance) -> T:
    if run.rerun is None:
        raise CertifyError("an expectation needs an algorithm")
    try:
        return run.traced(run.rerun, chance)
    except CertifyError:
        raise
    except (Exception, SystemExit) as error:
        # A plain exception leaves the claim inconclusive: there is no trace to show for it.
        raise RuntimeError(f"with other random choices the algorithm raised {error!r}") from None


def _legal_runs(run: Run[I, T], traces: Sequence[T]) -> list[Run[I, T]]:
    runs = [altered(run, trace=trace) for trace in traces]
    for each in runs:
        for outcome in check_run([], each).values():
            if found := outcome.violation:
                note = f"with other random choices the run is illegal: {found.note}"
                raise TraceError(note, found.step)
            if outcome.doubt:
                raise RuntimeError(outcome.doubt)
    return runs
