"""`certify check`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from certify.certificates.cases import StoredPotential
from certify.certificates.runs import RunsCertificate, certificate_of, certificate_of_stored, totals
from certify.certificates.store import check_output, write_certificate
from certify.commands.sweep import Sizes, Sweep, split_arguments
from certify.core.arguments import Settings, options_among, whole_number
from certify.core.checker import overall
from certify.core.claims import Claim
from certify.core.errors import CertifyError
from certify.core.exact import Real
from certify.core.problem import Options
from certify.core.reading import Reading
from certify.core.record import Record, Records
from certify.core.results import CheckResult, Difference, Witness
from certify.core.run import Run, play
from certify.formats.source import FilePath
from certify.problems.instances import read_input
from certify.problems.unused import say_unused
from certify.running import progress, registry
from certify.running.supervision.command import expect_no_second_try, so_far, supervised
from certify.search.coverage import feasibility_note
from certify.search.plan import Job, new_records, plan, search
from certify.search.witness import Minimiser


@supervised
def check(
    algo: object = None,
    *,
    paper: str | None = None,
    claim: str | Claim | Sequence[str | Claim] | None = None,
    as_printed: bool = False,
    like: str | None = None,
    input: FilePath | None = None,
    instance: str | Mapping[str, Any] | None = None,
    k: Sizes = None,
    set: Settings = None,
    limit: int | None = None,
    weights: str | Sequence[Real | str] | None = None,
    pages_per_class: int | None = None,
    page_column: str | None = None,
    count_column: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    cost: Literal["fetch", "evict"] | None = None,
    bypass: bool = False,
    objective: object = None,
    base: str | None = None,
    examples: int | None = None,
    seed: int = 0,
    time: str | float | None = None,
    out: FilePath | None = None,
    timeout: str | float | None = None,
) -> CheckResult:
    """Check the claims of an algorithm or a paper, or those named.

    With `input` (a file) or `instance` (the JSON instance format) they are checked on that alone.
    Otherwise they are checked on exhaustive and generated inputs, and proved where they can be.
    `like` names a built-in whose rule and claims `algo` must meet as well. With `bypass`, a cache
    policy and the optimum may serve a miss without storing the page.

    On one input, a list of algorithms, or sizes such as `k="100,5000,10%"`, makes a sweep, whose
    result has `cases`. A percentage is of the distinct pages.
    """
    whole_number("--examples", examples)
    algos, size, sweep = split_arguments(algo, k, store=out is not None)
    options = options_among(locals(), k=size)
    if sweep and input is None and instance is None:
        raise CertifyError("several algorithms or sizes are compared on one trace; add --input")
    named = [claim] if isinstance(claim, str | Claim) else list(claim or ())
    check_output(out, input, *algos, base, objective, *named)
    jobs = [job for each in algos for job in plan(each, paper, named, as_printed, options)]
    jobs = sweep.distinct_jobs(jobs) if sweep else jobs
    say_unused(options, [job.problem for job in jobs], [job.algorithm for job in jobs])
    try:
        if input is None and instance is None:
            records = new_records(jobs)
            _offer(records, None, options, out)
            plain = not named and all(each is None for each in (algo, base, objective))
            share = plain and paper is not None and registry.is_built_in(paper)
            search(jobs, options, examples, records, share=share)
            difference = _difference(jobs[0], records, options)
            result = _result(records, None, options)
            result.difference = difference
            certificate = _search_certificate(records) if out else None
        else:
            some = algo is None and not (named or sweep)
            read, reading = _read_for(jobs, input, instance, options, some=some)
            pairs = list(zip(jobs, read, strict=True))
            if sweep:
                pairs = sweep.pairs(jobs, read[0], os.fspath(input or "the instance"))
            result, certificate = _check_input(pairs, input, options, out, sweep)
            result.input = reading
    finally:
        progress.clear()
    asked = {each.id for job in jobs for each in job.claims}
    empty = all(each.verdict == "vacuous" for each in result.claims if each.id in asked)
    if (named or paper or like) and empty and result.verdict == "passed":
        result.verdict = "inconclusive"  # feasibility alone does not answer what was asked
    result.note = feasibility_note(jobs)
    if out is not None:
        write_certificate(out, certificate)
    return result


def _difference(job: Job, records: Records, options: Options) -> Difference | None:
    """Where a cache policy departs from the rule of the built-in that it is like."""
    if not (options.like and job.algorithm and job.problem.name == "paging"):
        return None
    from certify.search.relative.difference import difference_from

    rules = (claim for claim in job.claims if claim.rule and options.like in claim.algorithms)
    broken = next((records[claim] for claim in rules if records[claim].refuted), None)
    if broken is None:
        return None
    return difference_from(registry.algorithm(options.like), job.algorithm, broken, options)


def _read_for(
    jobs: Sequence[Job],
    input: FilePath | None,
    instance: str | Mapping[str, Any] | None,
    options: Options,
    *,
    some: bool,
) -> tuple[list[Any], Reading | None]:
    """Each job's instance, and what was read. A paper has several problems, so with `some` it is
    enough that one accepts the input; the others get their error in its place."""
    by_type: dict[type, Any] = {}
    read, first = [], None
    for job in jobs:
        problem, kind = job.problem, job.problem.instance_type
        try:
            if kind in by_type:
                read.append(problem.validated(by_type[kind], os.fspath(input or "the instance")))
            else:
                by_type[kind], reading = read_input(problem, input, instance, options)
                first = first or reading
                read.append(by_type[kind])
        except CertifyError as error:
            if not some:
                raise
            read.append(error)
    if all(isinstance(each, CertifyError) for each in read):
        raise read[0]
    return read, first


def _check_input(
    pairs: Sequence[tuple[Job, Any]],
    input: FilePath | None,
    options: Options,
    out: FilePath | None,
    sweep: Sweep | None,
) -> tuple[CheckResult, RunsCertificate | None]:
    records = new_records([job for job, _ in pairs])
    scope = "the given instance" if input is None else os.fspath(input)
    _offer(records, scope, options, out, sweep)
    if input is not None and not Path(input).is_file():
        expect_no_second_try()
    runs = []
    for job, instance in pairs:
        if isinstance(instance, CertifyError):
            for claim in new_records([job]):
                records[claim].excuse = f"the input is not one of {job.problem.name}: {instance}"
            continue
        progress.show(f"running {job.algorithm.name if job.algorithm else 'the checks'}")
        run = play(job.problem, job.algorithm, instance, options.seed)
        if sweep:
            sweep.lend_optima(run)
            sweep.add(run, records.check(job.claims, run))
        else:
            runs.append((run, records.check(job.claims, run)))
        for record in records.values():
            if input is not None and record.refuted and record.run is run:
                Minimiser(record, job.algorithm, options.deadline, options=options).shrink()
    difference = None if sweep else _difference(pairs[0][0], records, options)
    result = _result(records, scope, options)
    result.difference = difference
    if sweep:
        result.cases = sweep.cases
        return result, certificate_of_stored(sweep.stored) if out is not None else None
    if len(runs) == 1:
        for name, value in totals(*runs[0]).items():
            setattr(result, name, value)
    return result, certificate_of(runs) if out is not None else None


def _offer(
    records: Records,
    scope: str | None,
    options: Options,
    out: FilePath | None,
    sweep: Sweep | None = None,
) -> None:
    """What stands if the command is stopped: the claims that are refuted or proved by then."""

    def draft() -> CheckResult:
        settled = Records()
        for claim, record in list(records.items()):
            done = record.verdict in ("refuted", "proved", "inconclusive")
            settled[claim] = record if done else replace(record, doubt="it was not finished")
        result = _result(settled, scope, options)
        result.cases = list(sweep.cases) if sweep else None
        return result

    def save() -> None:
        if out is not None and sweep and sweep.stored:
            write_certificate(out, certificate_of_stored(sweep.stored))
        elif out is not None and any(record.run for record in records.values()):
            write_certificate(out, _search_certificate(records))

    so_far(draft, save)


def _search_certificate(records: Records) -> RunsCertificate:
    claims: dict[Run, list[Claim]] = {}
    for record in sorted(records.values(), key=lambda record: not record.refuted):
        if record.run is not None:
            claims.setdefault(record.run, []).append(record.claim)
    # Afresh, so that a run carries only the optima and reruns that its own claims need.
    certificate = certificate_of(
        (replace(run, optima={}, reruns={}, _derived={}), own) for run, own in claims.items()
    )
    certificate.potentials = [
        StoredPotential(claim=claim.id, algorithm=name, cases=cases)
        for claim, record in records.items()
        for name, cases in record.stored.items()
        if cases and record.verdict in ("proved", "passed")
    ] or None
    return certificate


def _result(records: Records, scope: str | None, options: Options) -> CheckResult:
    flags = options.replay_flags
    claims = [record.result(scope or _search_scope(record), flags) for record in records.values()]
    result = CheckResult(
        verdict=overall(each.verdict for each in claims), claims=claims, seed=options.seed
    )
    run = next((record.run for record in records.values() if record.refuted), None)
    if run is not None and run.problem.requests:
        result.witness = Witness(list(run.problem.requests(run.instance)), [])
    return result


def _search_scope(record: Record) -> str:
    return "one witness" if record.refuted else f"{record.runs} exhaustive and generated runs"
