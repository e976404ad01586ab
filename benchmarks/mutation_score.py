"""How many faulty algorithms does the default `certify check --algo NAME` refute?

A seeded sample of mutants is drawn from each paper's folder. Each runs in a forked process. It
changes behaviour if an algorithm's trace differs from the original's on a corpus three times as
large as the default check's, and from another seed, by more than the rounding of floats.
The check is the real one, stopped at its first violation. The score is also given without the
mutants that a check of feasibility alone refutes.

    python benchmarks/mutation_score.py [--per-paper N] [--seed N] [--jobs N] [FOLDER ...]
"""

import argparse
import json
import math
import os
import random
import resource
import signal
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

from mutants import Mutant, mutants

import certify
import certify.algorithms
from certify.core import codec
from certify.core.problem import Options
from certify.core.record import Record
from certify.core.run import play
from certify.running import registry
from certify.running.supervision.faults import is_death
from certify.running.supervision.watch import TIMEOUT, watched
from certify.search.generated import generate
from certify.search.plan import plan

ROOT = Path(certify.algorithms.__path__[0])
PAPERS = ["myopic", "nonlinear", "windows", "convex", "weighted", "classic"]
CORPUS_SEED, CORPUS_TIMES = 987_654, 3
ROUNDING = 1e-8
FEASIBLE = "/feasible"
CPU_SECONDS, MEMORY = 300, 4 << 30  # for one mutant


def _alike(a: Any, b: Any) -> bool:
    """Equal, but for the rounding of floats."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_alike(a[key], b[key]) for key in a)
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(_alike, a, b))
    if {type(a), type(b)} in ({float}, {float, int}):
        return math.isclose(a, b, rel_tol=ROUNDING, abs_tol=ROUNDING)
    return bool(a == b)


class Subject:
    """An algorithm, its corpus, its traces on it, and the files that they run through."""

    def __init__(self, name: str) -> None:
        self.name = name
        job, options = plan(name, None, (), False, Options())[0], Options(seed=CORPUS_SEED)
        self.corpus: list[Any] = []
        for inputs in dict.fromkeys(claim.inputs or job.problem.inputs for claim in job.claims):
            self.corpus += inputs.fixed(options, job.algorithm) if inputs.fixed else ()
            if inputs.strategy:
                strategy = inputs.strategy(options, job.algorithm)
                count = CORPUS_TIMES * inputs.examples
                generate(
                    lambda instance: self.corpus.append(instance), strategy, count, CORPUS_SEED
                )
        self.expected = list(self.traces(self.corpus))
        self.files: set[str] = set()
        sys.setprofile(lambda frame, *_: self.files.add(frame.f_code.co_filename))
        list(self.traces(self.corpus[:: max(1, len(self.corpus) // 15)]))
        sys.setprofile(None)

    def traces(self, instances: list[Any]) -> Iterator[bytes]:
        algorithm = plan(self.name, None, (), False, Options())[0].algorithm
        assert algorithm is not None
        for seed, instance in enumerate(instances):
            run = play(algorithm.problem, algorithm, instance, seed)
            yield codec.encode([run.trace, run.error])

    def first_change(self) -> int | None:
        """The index of the first instance on which the trace is not the original's."""
        pairs = enumerate(zip(self.traces(self.corpus), self.expected, strict=True))
        changed = (i for i, (a, b) in pairs if a != b and not _alike(*map(json.loads, (a, b))))
        return next(changed, None)

    def check_at(self, index: int) -> str:
        """Tells a weak generator from claims that hold even where the trace has changed."""
        problem = registry.algorithms()[self.name].problem
        try:
            certify.check(self.name, instance=problem.dump(self.corpus[index]), seed=index)
        except _Refuted as refuted:
            return f"missed, though {refuted} fails on the corpus"
        return "its claims hold where it differs"


class _Refuted(BaseException):
    pass


def _install(path: Path, source: str) -> None:
    get_code, add = SourceFileLoader.get_code, Record.add

    def mutated(loader: SourceFileLoader, name: str) -> Any:
        own = Path(loader.path) == path
        return compile(source, path, "exec") if own else get_code(loader, name)

    def stop_at_a_violation(record: Record, run: Any, outcome: Any) -> None:
        if outcome.violation:
            raise _Refuted(record.claim.id + " (hang)" * is_death(run.error))
        add(record, run, outcome)

    SourceFileLoader.get_code, Record.add = mutated, stop_at_a_violation
    for name in [name for name in sys.modules if name.startswith("certify.algorithms.")]:
        del sys.modules[name]
    registry.algorithms.cache_clear()


def _simplest_refutation(name: str, first: str) -> str:
    """A lemma may be the first to fail where feasibility alone would have done."""
    if FEASIBLE not in first:
        try:
            certify.check(name, claim=registry.algorithms()[name].problem.feasibility)
        except _Refuted as refuted:
            return str(refuted)
        except certify.CertifyError:
            pass
    return first


def judge(path: Path, mutant: Mutant, subjects: list[Subject]) -> tuple[str, str]:
    """The outcome, and the claim that refutes the mutant or the algorithms that it changes."""
    _install(path, mutant.apply(path.read_text()))
    try:
        registry.algorithms()
    except Exception:
        return "does not load", ""
    verdicts = {}
    for subject in subjects:
        try:
            changed = subject.first_change()
        except certify.CertifyError:
            changed = 0
        try:
            if changed is not None:
                verdict = verdicts[subject.name] = certify.check(subject.name).verdict
                if verdict in ("passed", "proved"):
                    verdicts[subject.name] = f"passed; {subject.check_at(changed)}"
        except _Refuted as refuted:
            return "refuted", _simplest_refutation(subject.name, str(refuted))
        except Exception as error:
            verdicts[subject.name] = f"error {type(error).__name__}"
    if not verdicts:
        return "no change seen", ""
    passed = all(verdict.startswith("passed") for verdict in verdicts.values())
    return "survived" if passed else "not passed", ", ".join(map(": ".join, verdicts.items()))


def _in_forks(tasks: list[Callable[[], Any]], jobs: int) -> Iterator[tuple[int, Any]]:
    running: dict[int, tuple[int, int]] = {}
    waiting = list(enumerate(tasks))[::-1]
    while waiting or running:
        while waiting and len(running) < jobs:
            index, task = waiting.pop()
            reader, writer = os.pipe()
            if not (child := os.fork()):
                try:
                    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
                    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
                    os.write(writer, json.dumps(task()).encode())
                finally:
                    os._exit(0)
            os.close(writer)
            running[child] = index, reader
        index, reader = running.pop(os.wait()[0])
        with os.fdopen(reader) as answer:
            yield index, json.loads(answer.read() or '["not passed", "the check did not end"]')


def score(folder: str, count: int, seed: int, jobs: int) -> Iterator[dict[str, Any]]:
    """A record for each sampled mutant of the folder."""
    package = f"certify.algorithms.{folder}"
    names = [
        algorithm.name
        for name, module in sorted(sys.modules.items())
        if name.startswith(package)
        for algorithm in getattr(module, "ALGORITHMS", ())
        if not algorithm.name.endswith("-printed")
    ]
    subjects = [Subject(name) for name in names]
    users = {
        path: sorted((s for s in subjects if str(path) in s.files), key=lambda s: len(s.files))
        for path in sorted((ROOT / folder).rglob("*.py"))
    }
    every = [(path, each) for path in users if users[path] for each in mutants(path.read_text())]
    sample = random.Random(seed).sample(every, min(count, len(every)))
    tasks: list[Any] = [
        partial(watched, partial(judge, p, m, users[p]), TIMEOUT) for p, m in sample
    ]
    for index, (outcome, detail) in _in_forks(tasks, jobs):
        path, mutant = sample[index]
        yield {"file": str(path.relative_to(ROOT)), **asdict(mutant)} | {
            "outcome": outcome,
            "detail": detail,
        }


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the mutation score.")
    parser.add_argument("folders", nargs="*", default=PAPERS)
    parser.add_argument("--per-paper", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    registry.algorithms()
    tallies: dict[str, Counter[str]] = {}
    for folder in arguments.folders:
        tally = tallies[folder] = Counter()
        for each in score(folder, arguments.per_paper, arguments.seed, arguments.jobs):
            tally[each["outcome"]] += 1
            tally["by feasibility"] += FEASIBLE in each["detail"]
            if each["outcome"] != "refuted":
                line = "{outcome}: {file}:{line}: {before:.70} -> {after:.70}  {detail}"
                print(line.format(**each), flush=True)
    tallies["all"] = sum(tallies.values(), Counter())
    columns = ["refuted", "by feasibility", "not passed", "survived", "no change seen"]
    header = ["Folder", *columns, "Score", "Without feasibility"]
    print(f"\n| {' | '.join(header)} |\n|" + "---|" * len(header))
    for folder, tally in tallies.items():
        changed = tally["refuted"] + tally["not passed"] + tally["survived"]
        pairs = [(tally["refuted"] - n, changed - n) for n in (0, tally["by feasibility"])]
        shares = [f"{part} of {whole}, {part / max(whole, 1):.1%}" for part, whole in pairs]
        print(f"| {' | '.join([folder, *(str(tally[c]) for c in columns), *shares])} |")


if __name__ == "__main__":
    main()
