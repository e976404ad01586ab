"""One algorithm on one instance: all that a claim's check may look at."""

from __future__ import annotations

import hashlib
import math
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, partial
from typing import Any, Generic, TypeVar, cast

from certify.core import codec
from certify.core.chance import Chance
from certify.core.errors import CertifyError
from certify.core.exact import Number, Real
from certify.core.problem import Algorithm, Bounds, I, Problem, T

V = TypeVar("V")

PRECISE_BITS = 200

making: ContextVar[Run | None] = ContextVar("making", default=None)  # while its algorithm runs


@cache
def high_precision() -> Any:
    """The mpmath context in which violations are confirmed."""
    import mpmath

    context = mpmath.mp.clone()
    context.prec = PRECISE_BITS
    return context


@dataclass(eq=False)
class Run(Generic[I, T]):
    """An `instance` of a `problem`, and the `trace` of the named `algorithm` with this `seed`.

    `error` is what the algorithm raised, in which case there is no trace. The rest is internal:
    `optima` has the proofs of the optima used so far, `rerun` runs the algorithm with other random
    choices, and `reruns` keeps those runs. A `stored` run comes from a certificate, so no solver
    may run, and a `precise` one is confirming a float violation. `unconditional` has the ids of the
    claims that its certificate decides by their own checks, whatever they rest on. `revision`
    is the latest of `running.revisions` that applied to the trace or to a rerun.
    """

    problem: Problem[I, T]
    instance: I
    trace: T
    algorithm: str | None = None
    seed: int = 0
    error: str | None = None
    optima: dict[str, Any] = field(default_factory=dict)
    stored: bool = False
    precise: bool = False
    rerun: Callable[[Chance], T] | None = None
    reruns: dict[str, Any] = field(default_factory=dict)
    _derived: dict[object, Any] = field(default_factory=dict)
    unconditional: frozenset[str] = frozenset()
    revision: int = 0

    def traced(self, rerun: Callable[[Chance], T], chance: Chance) -> T:
        """Internal: the trace for these random choices. The run notes the revisions that apply."""
        token = making.set(self)
        try:
            return rerun(chance)
        finally:
            making.reset(token)

    def derived(self, compute: Callable[[Run[I, T]], V]) -> V:
        """`compute(run)`, worked out once and shared by every claim that asks."""
        if compute not in self._derived:
            self._derived[compute] = compute(self)
        return cast(V, self._derived[compute])

    @property
    def cost(self) -> Number:
        """The algorithm's cost, recomputed from its moves."""
        if self.problem.cost is None:
            raise CertifyError(f"the problem {self.problem.name} has no cost")
        return self.derived(self.problem.cost)

    @property
    def opt(self) -> Bounds:
        """Certified bounds on the offline optimum. They are equal if it is known exactly."""
        return self.optimum()[0]

    def optimum(self, instance: Any = None, problem: Problem | None = None) -> tuple[Bounds, Any]:
        """Bounds and their checked proof, for this instance or for another that a claim needs."""
        problem = problem or self.problem
        if problem.optimum is None:
            raise CertifyError(f"the problem {problem.name} has no offline optimum")
        if instance is None:
            instance, key = self.instance, "instance"
        else:
            key = f"{problem.name}:{hashlib.sha256(codec.encode(instance)).hexdigest()}"
        if key not in self._derived:
            if not self.stored:
                if key not in self.optima:
                    self.optima[key] = problem.optimum.solve(instance)
                proof = self.optima[key]
            elif key in self.optima:
                proof = codec.convert(self.optima[key], problem.optimum.proof_type, "the optimum")
            else:
                raise CertifyError("the proof of an optimum is missing")
            self._derived[key] = problem.optimum.check(instance, proof), proof
        return cast(tuple[Bounds, Any], self._derived[key])

    def real(self, value: Real) -> Number:
        """`value` as a float, or at high precision when a violation is being confirmed."""
        if not self.precise:
            return float(value)
        if isinstance(value, Fraction):
            return high_precision().mpf(value.numerator) / value.denominator
        return high_precision().mpf(value)

    @property
    def math(self) -> Any:
        """`log`, `exp`, `sqrt` and so on, at the precision of `real`."""
        return high_precision() if self.precise else math

    def at_high_precision(self) -> Run[I, T]:
        return self.derived(_at_high_precision)


def _at_high_precision(run: Run[I, T]) -> Run[I, T]:
    return replace(run, precise=True, _derived={})


def altered(run: Run[I, T], **fields: Any) -> Run[I, T]:
    """The run with another trace or instance. Nothing worked out for the original carries over but
    its `optima`, so another instance needs its own."""
    return replace(run, **fields, rerun=None, reruns={}, _derived={})


# What makes each attempt, given the algorithm and a run without a trace. Supervision sets it.
around_play: ContextVar[Callable[[Algorithm, Run, Callable[[], Run]], Run]] = ContextVar(
    "around_play", default=lambda algorithm, empty, attempt: attempt()
)


def _refuse_wrong_call(algorithm: Algorithm, error: BaseException) -> None:
    """A user's own harness may not tell a class that cannot be built from one that fails."""
    if not isinstance(kind := algorithm.build, type):
        return
    if isinstance(error, AttributeError) and error.name == "request" and type(error.obj) is kind:
        raise CertifyError(f"{kind.__name__} has no request method") from error
    frames = [frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__)]
    if not hasattr(kind, "request") or any(code.co_name == "request" for code in frames):
        return
    start = getattr(kind, "__init__")  # noqa: B009
    refusals = f"{start.__qualname__}()", f"{kind.__name__}() takes no arguments"
    if getattr(start, "__code__", None) in frames or str(error).startswith(refusals):
        cause = f"{type(error).__name__}: {error}"
        raise CertifyError(f"{algorithm.name} cannot be built: {cause}") from error


def play(problem: Problem[I, T], algorithm: Algorithm | None, instance: I, seed: int) -> Run[I, T]:
    """Run the algorithm. If it raises, that is a result, unless it refuses the instance."""
    if algorithm is None:
        return Run(problem, instance, cast(T, None), seed=seed)
    if problem.play is None:
        raise CertifyError(f"the problem {problem.name} runs no algorithms")
    rerun = partial(problem.play, algorithm, instance)
    empty = Run(problem, instance, cast(T, None), algorithm.name, seed)

    def attempt() -> Run[I, T]:
        try:
            return replace(empty, trace=empty.traced(rerun, Chance(seed)), rerun=rerun)
        except CertifyError:
            raise
        except (Exception, SystemExit) as error:
            _refuse_wrong_call(algorithm, error)
            notes = getattr(error, "__notes__", [])
            return replace(empty, error=" ".join([f"{type(error).__name__}: {error}", *notes]))

    return around_play.get()(algorithm, empty, attempt)
