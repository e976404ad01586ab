"""The sweep of `certify check`: several algorithms and cache sizes on one input.

The file is read once, and the algorithms share each optimum. A percentage is rounded down. With
unequal weights the optimum has no count of misses, since the cheapest schedule need not miss least.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from msgspec import structs

from certify.certificates.runs import StoredRun, describe
from certify.certificates.sweep import add_shared, case_of, check_size
from certify.core.checker import Outcome
from certify.core.claims import Claim
from certify.core.errors import CertifyError
from certify.core.results import SweepCase
from certify.core.run import Run
from certify.problems.paging.instance import PagingInstance
from certify.search.plan import Job

Sizes = int | str | Sequence[int | str] | None

_SIZE = re.compile(r"([1-9][0-9]{0,17})|([0-9]{1,9}(?:\.[0-9]{1,9})?) ?%")


def split_arguments(
    algo: object, k: Sizes, *, store: bool
) -> tuple[list[object], Any, "Sweep | None"]:
    """The algorithms, the cache size to read the input with, and the sweep if there is one."""
    algos = list(algo) if isinstance(algo, list | tuple) else [algo]
    if isinstance(k, str) and re.fullmatch(r"\s*[+-]?\d{1,30}(_\d{1,9})*\s*", k):
        k = int(k)
    several = isinstance(k, Sequence)
    if not several and not isinstance(algo, list | tuple):
        return algos, k, None
    if not algos:
        raise CertifyError("the list of algorithms is empty")
    sweep = Sweep([] if k is None else _parse_sizes(k), store)
    whole = [size for size in sweep.sizes if isinstance(size, int)]
    return algos, max(whole, default=1) if sweep.sizes else None, sweep


def _parse_sizes(k: int | str | Sequence[int | str]) -> list[int | Fraction]:
    """Whole sizes, and shares of the distinct pages."""
    given = k if isinstance(k, Sequence) and not isinstance(k, str) else [k]
    sizes: list[int | Fraction] = []
    for text in ",".join(map(str, given)).split(","):
        found = _SIZE.fullmatch(text.strip())
        if not found or not Fraction(found[1] or found[2]):
            raise CertifyError(
                f"--k: {text[:40]!r} is not a cache size; give whole numbers with no thousands "
                "separators, or shares of the distinct pages, such as 100,5000,10%"
            )
        sizes.append(int(found[1]) if found[1] else Fraction(found[2]) / 100)
    return sizes


@dataclass
class Sweep:
    """It hands out the runs to make, smallest cache first, and hears how each went. No `sizes`
    means the input's own."""

    sizes: list[int | Fraction]
    store: bool  # whether a certificate is wanted
    cases: list[SweepCase] = field(default_factory=list)
    stored: list[StoredRun] = field(default_factory=list)
    _optima: dict[tuple[object, object], dict[str, Any]] = field(default_factory=dict)

    def distinct_jobs(self, jobs: Sequence[Job]) -> list[Job]:
        """The jobs less any repeats, if one table can compare them."""
        by_name: dict[str, Job] = {}
        for job in jobs:
            if job.algorithm is None:
                raise CertifyError("a sweep compares algorithms; name each with --algo")
            if job.problem.instance_type is not jobs[0].problem.instance_type:
                raise CertifyError(
                    f"{job.algorithm.name} is for {job.problem.name}, so it cannot share an "
                    f"input with an algorithm for {jobs[0].problem.name}; check them separately"
                )
            by_name.setdefault(job.algorithm.name, job)
        return list(by_name.values())

    def pairs(self, jobs: Sequence[Job], instance: Any, place: str) -> list[tuple[Job, Any]]:
        """Each job with the instance at each size."""
        instances = list(self._resized(jobs[0], instance))
        length = len(getattr(instance, "requests", None) or ())
        check_size(len(jobs) * len(instances), length, stored=self.store)
        return [(job, job.problem.validated(each, place)) for each in instances for job in jobs]

    def _resized(self, job: Job, instance: Any) -> Iterator[Any]:
        if not self.sizes or [type(size) for size in self.sizes] == [int]:
            yield instance  # it was read at that size
            return
        problem = job.problem
        if "k" not in getattr(instance, "__struct_fields__", ()) or not problem.requests:
            raise CertifyError(f"an instance of {problem.name} takes only one --k")
        pages = 0
        if any(isinstance(size, Fraction) for size in self.sizes):
            pages = len({getattr(each, "page", each) for each in problem.requests(instance)})
        sizes = {s if isinstance(s, int) else max(1, int(s * pages)) for s in self.sizes}
        for k in sorted(sizes):
            resized = structs.replace(instance, k=k)
            if isinstance(instance, PagingInstance):
                instance.next_requests  # noqa: B018 (worked out once, for every size)
                vars(resized).update(vars(instance))
            yield resized

    def lend_optima(self, run: Run) -> None:
        """Give the run the proofs found so far at its size. It still checks those that it uses."""
        key = (run.problem.optimum, getattr(run.instance, "k", None))
        if key not in self._optima:
            self._optima = {old: v for old, v in self._optima.items() if old[1] == key[1]}
        run.optima = _Borrowed(self._optima.setdefault(key, {}))

    def add(self, run: Run, outcomes: Mapping[Claim, Outcome]) -> None:
        self.cases.append(case_of(run, outcomes))
        if self.store:
            add_shared(self.stored, describe(run, outcomes))


class _Borrowed(dict[str, Any]):
    """A run's proofs. One that it looks for comes from the pool, and one that it finds goes in."""

    def __init__(self, pool: dict[str, Any]) -> None:
        self._pool = pool

    def __contains__(self, key: object) -> bool:
        if isinstance(key, str) and key in self._pool:
            self.setdefault(key, self._pool[key])
        return super().__contains__(key)

    def __setitem__(self, key: str, proof: Any) -> None:
        super().__setitem__(key, proof)
        self._pool[key] = proof
