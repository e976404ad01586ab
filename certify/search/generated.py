"""Checks claims on fixed and generated instances, and shrinks what fails."""

import contextlib
import hashlib
import math
import os
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.configuration import set_hypothesis_home_dir

from certify.core import codec
from certify.core.arguments import check_generated_sizes
from certify.core.checker import Outcome
from certify.core.claims import Claim
from certify.core.problem import Algorithm, Inputs, Options, Problem
from certify.core.record import Records
from certify.core.run import Run, play
from certify.running import progress
from certify.running.supervision.faults import is_death
from certify.search.faithful import departure, fitted
from certify.search.witness import Minimiser

HYPOTHESIS_SHRINKS = 150  # attempts, before the problem's own simplifications take over


class _Stop(BaseException):
    """Leaves Hypothesis at once."""


class _Fails(Exception):
    """Tells Hypothesis to shrink."""


@dataclass
class Search:
    """Claims that share an algorithm and a source of inputs."""

    problem: Problem
    algorithm: Algorithm | None
    claims: Sequence[Claim]
    inputs: Inputs
    options: Options
    records: Records
    hung: bool = False
    latest: Run | None = None

    def __post_init__(self) -> None:
        check_generated_sizes(self.options)

    def open_claims(self) -> list[Claim]:
        """None, once the algorithm has hung: each further input could take as long."""
        if self.hung:
            return []
        return [claim for claim in self.claims if not self.records[claim].refuted]

    def out_of_time(self) -> bool:
        return self.options.deadline is not None and time.monotonic() >= self.options.deadline

    def play(self, instance: Any, seed: int) -> Run:
        self.latest = run = play(self.problem, self.algorithm, instance, seed)
        self.hung |= is_death(run.error)
        return run

    def attempt(self, instance: Any, seed: int) -> tuple[dict[Claim, Outcome], list[Claim]]:
        """Check one instance. Also return the claims that it is the first to refute."""
        progress.show(f"checking {self.algorithm.name if self.algorithm else self.claims[0].id}")
        run = self.play(instance, seed)
        outcomes = self.records.check(self.open_claims(), run)
        new = [c for c, o in outcomes.items() if o.violation and self.records[c].run is run]
        return outcomes, new

    def minimiser(self, claim: Claim) -> Minimiser:
        options = self.options
        return Minimiser(self.records[claim], self.algorithm, options.deadline, options=options)

    def run(self, examples: int | None) -> None:
        self.run_fixed()
        self.run_generated(examples or self.inputs.examples, self.options.seed)

    def run_fixed(self) -> None:
        for instance in (
            self.inputs.fixed(self.options, self.algorithm) if self.inputs.fixed else ()
        ):
            if self.out_of_time() or not self.open_claims():
                return
            if departure(self.problem, self.options, instance):
                continue
            for claim in self.attempt(instance, self.options.seed)[1]:
                self.minimiser(claim).shrink()

    def run_generated(self, examples: int, seed: int) -> None:
        """Try about this many instances. Each new failure is shrunk before the search goes on."""
        while examples > 0 and self.open_claims() and not self.out_of_time():
            tried, failed = self._until_failure(examples, seed)
            for claim in failed:
                self.minimiser(claim).shrink()
            if not failed:
                return
            examples, seed = examples - tried, seed + 1_000_003

    def _until_failure(self, examples: int, seed: int) -> tuple[int, list[Claim]]:
        tried = shrinks = 0
        failed: list[Claim] = []
        seen: dict[object, dict[Claim, Outcome]] = {}
        if self.inputs.strategy is None:
            return tried, failed

        def test(instance: Any) -> None:
            nonlocal tried, shrinks
            if self.out_of_time() or self.hung:
                raise _Stop
            if (instance := fitted(self.problem, self.options, instance)) is None:
                return
            if failed:
                shrinks += 1
                fails = self.minimiser(failed[0]).offer(instance, only_if_shorter=True)
                if shrinks >= HYPOTHESIS_SHRINKS:
                    raise _Stop
            else:
                tried += 1
                # Different draws often give one instance, which is worth checking only once.
                randomized = self.algorithm and self.algorithm.randomized
                key = tried if randomized else hashlib.sha256(codec.encode(instance)).digest()
                if key in seen:
                    _steer(seen[key])
                    return
                outcomes, new = self.attempt(instance, seed + tried)
                seen[key] = outcomes
                failed.extend(new)
                fails = bool(new)
                _steer(outcomes)
                if fails and new[0].evidence == "float" and self.problem.smaller:
                    raise _Stop  # each attempt here would have to be confirmed, which is slow
            if fails:
                raise _Fails

        with contextlib.suppress(_Stop, _Fails):
            generate(test, self.inputs.strategy(self.options, self.algorithm), examples, seed)
        return tried, failed


def generate(test: Callable[[Any], None], strategy: Any, examples: int, seed: int) -> None:
    """Run Hypothesis quietly and repeatably. It shrinks an input on which `test` raises."""
    settings: Any = hypothesis.settings(
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.target, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    given: Any = hypothesis.given(strategy)
    _keep_hypothesis_out_of_the_working_folder()
    # An algorithm with randomness of its own may not fail twice alike. Its witness stands.
    with (
        only_the_seed_decides(),
        warnings.catch_warnings(),
        contextlib.suppress(hypothesis.errors.Flaky),
    ):
        warnings.filterwarnings("ignore", "Do not use the `random` module inside strategies")
        hypothesis.seed(seed)(settings(given(test)))()


def _steer(outcomes: dict[Claim, Outcome]) -> None:
    """Toward large constants where a claim has one, and otherwise toward small slack."""
    for claim, outcome in outcomes.items():
        observed, claimed = map(float, outcome.constant or (0, 0))
        score = observed / claimed if claimed else -outcome.margin
        if math.isfinite(score) and claim is not claim.problem.feasibility:
            hypothesis.target(score, label=claim.id)


@contextlib.contextmanager
def only_the_seed_decides() -> Iterator[None]:
    """Hypothesis draws the literals of every imported module outside site-packages, so a seed
    would give other inputs after any import or edit. It has no setting for this."""
    from hypothesis.internal.conjecture import providers

    inner = vars(providers)
    saved = {name: inner.get(name) for name in ("_get_local_constants", "CONSTANTS_CACHE")}
    if None in saved.values():  # a release that works otherwise
        yield
        return
    nothing = inner["Constants"]()
    inner.update(_get_local_constants=lambda: nothing, CONSTANTS_CACHE={})
    try:
        yield
    finally:
        inner.update(saved)


_scratch: tempfile.TemporaryDirectory[str] | None = None


def _keep_hypothesis_out_of_the_working_folder() -> None:
    global _scratch
    managed = {"HYPOTHESIS_STORAGE_DIRECTORY", "PYTEST_CURRENT_TEST"} & os.environ.keys()
    if _scratch is None and not managed:
        _scratch = tempfile.TemporaryDirectory(prefix="certify-")
        set_hypothesis_home_dir(_scratch.name)
