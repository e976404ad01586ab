"""Claims as ordinary tests. These run in the test's own process, so debuggers and coverage work.

Each setting can be given in four places, of which the first wins:

    argument  pytest flag        environment      pytest configuration  default
    profile   --certify-profile  CERTIFY_PROFILE  certify_profile       quick
    seed      --certify-seed     CERTIFY_SEED     certify_seed          the profile's
    corpus    --certify-corpus   CERTIFY_CORPUS   certify_corpus        .certify in pytest's root

The profile `quick` tries as many inputs as `certify check`, from the seed 0. `deep` tries 20 times
as many, from a fresh seed that is printed with a failure. A saved hang or crash is replayed in a
copy of the process, so that it fails one test. `assert_holds` also works under `unittest`.
"""

import os
import re
import secrets
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from certify.campaign.corpus import DEFAULT_FOLDER, Corpus, SavedFailure
from certify.campaign.messages import tally_of
from certify.campaign.selection import subject, targets_of
from certify.core.arguments import make_options, whole_number
from certify.core.checker import overall
from certify.core.claims import Claim
from certify.core.errors import CertifyError
from certify.core.failure_text import failure_lines
from certify.core.plain_text import printable
from certify.core.problem import Options
from certify.core.record import Record, Records
from certify.core.results import CheckResult, ClaimResult, Result
from certify.core.run import Run, play
from certify.formats.source import FilePath
from certify.problems.instances import read_instance
from certify.running import progress
from certify.running.supervision import watch
from certify.running.supervision.command import in_a_worker, parse_timeout
from certify.running.supervision.faults import Stopped
from certify.running.user_code import name_of
from certify.search.coverage import feasibility_note
from certify.search.plan import Job, new_records, plan, search

__all__ = ["assert_holds", "claim_tests", "isolated"]

R = TypeVar("R", bound=Result)

PROFILES = {"quick": 1, "deep": 20}  # times each claim's usual number of examples


def assert_holds(
    algo: object = None,
    *,
    paper: str | None = None,
    claim: str | Claim | Sequence[str | Claim] | None = None,
    as_printed: bool = False,
    like: str | None = None,
    instance: str | dict[str, Any] | None = None,
    profile: str | None = None,
    examples: int | None = None,
    seed: int | None = None,
    corpus: FilePath | None = None,
    timeout: str | float | None = None,
    **sizes: Any,
) -> CheckResult:
    """Raise `AssertionError` unless the claims are proved or pass. Saved failures are replayed
    first, and new ones are saved. With `instance`, only that is checked. `like` names a
    built-in whose rule and claims `algo` must meet as well.

    `sizes` are those of `certify.check`: `k`, `weights`, `limit` and so on.
    """
    __tracebackhide__ = True
    whole_number("examples", examples)
    profile = profile or os.environ.get("CERTIFY_PROFILE") or "quick"
    if profile not in PROFILES:
        raise CertifyError(f"the profile must be quick or deep, not {profile!r}")
    options = make_options(seed=_seed(profile) if seed is None else seed, like=like, **sizes)
    folder = corpus or os.environ.get("CERTIFY_CORPUS") or DEFAULT_FOLDER
    results: list[ClaimResult] = []
    asked: list[ClaimResult] = []
    lines: list[str] = []
    jobs = _jobs(algo, paper, claim, as_printed, options)
    for job in jobs:
        saved = Corpus(folder, job, options)
        if instance is None:
            work = partial(_replay_then_search, saved, examples, PROFILES[profile])
        else:
            work = partial(_check_one, job, instance, options)
        try:
            records = watch.watched(work, parse_timeout(timeout), options.deadline)
        except Stopped as stop:
            raise AssertionError(f"inconclusive: {stop}") from None
        for record in records.values():
            flags = options.replay_flags
            results.append(result := record.result(f"{record.runs} runs of {subject(job)}", flags))
            asked += [result] if record.claim in job.claims else []
            if result.failure:
                lines += failure_lines(result, _save(saved, record) if instance is None else None)
                lines += _what_replay_needs(job, record.claim)
            elif result.reason:
                lines.append(f"{result.id} is {result.verdict}: {result.reason}")
    progress.clear()
    # That the moves were legal does not make up for claims that were never checked.
    verdict = overall([*(r.verdict for r in results), overall(r.verdict for r in asked)])
    if verdict not in ("proved", "passed"):
        heading = f"{verdict} (profile {profile}, seed {options.seed})"
        raise AssertionError("\n".join([heading, *map(printable, lines)]))
    return CheckResult(
        verdict=verdict, claims=results, seed=options.seed, note=feasibility_note(jobs)
    )


def claim_tests(
    algo: object = None,
    *,
    paper: str | None = None,
    claim: str | Claim | Sequence[str | Claim] | None = None,
    as_printed: bool = False,
    like: str | None = None,
    **arguments: Any,
) -> Callable[..., None]:
    """A pytest function with one case for each claim: `test_mine = claim_tests(MyPolicy)`.

    A claim that is declared never to apply is skipped. `arguments` go to `assert_holds`.
    """
    import pytest

    cases = []
    jobs = _jobs(algo, paper, claim, as_printed, Options(base=arguments.get("base"), like=like))
    for job in jobs:
        given = job.algorithm is None or (algo is not None and job is jobs[0])
        own = algo if given else subject(job)
        for each in job.claims:
            reason = each.vacuous_because
            label = each.id if given else f"{own}-{each.id}"
            marks = [pytest.mark.skip(reason=reason)] if reason else []
            cases.append(pytest.param(own, each, id=label, marks=marks))

    @pytest.mark.parametrize(("algorithm", "statement"), cases)
    def test(algorithm: object, statement: Claim) -> None:
        __tracebackhide__ = True
        assert_holds(
            algorithm, claim=statement, like=like if algorithm is algo else None, **arguments
        )

    return test


def isolated(command: Callable[..., R], /, *arguments: Any, **named: Any) -> R:
    """Call a command in a copy of this process, as the command line does, so that the algorithm
    may crash: `isolated(certify.check, MyPolicy, k=3)`."""
    result: R = in_a_worker(partial(command, *arguments, **named), lambda so_far: so_far)
    return result


def _seed(profile: str) -> int:
    text = os.environ.get("CERTIFY_SEED")
    if not text:
        return secrets.randbelow(2**32) if profile == "deep" else 0
    if not re.fullmatch(r"[0-9]{1,30}", text):
        raise CertifyError(f"the seed must be a whole number, not {text[:40]!r}")
    return int(text)


def _jobs(
    algo: object, paper: str | None, claim: Any, as_printed: bool, options: Options
) -> list[Job]:
    """With the names that the command line uses, so that the two share a corpus, and a printed
    command replays."""
    named = [claim] if isinstance(claim, str | Claim) else list(claim or ())
    jobs = plan(algo, paper, named, as_printed, options)
    for job in jobs:
        if job is jobs[0] and job.algorithm and algo is not None and (name := _name(algo)):
            job.algorithm = replace(job.algorithm, name=name)
        attached = job.algorithm.claims if job.algorithm else ()
        for index, each in enumerate(job.claims):
            if each not in attached and ":" in (spec := _name(each)):
                job.claims[index] = replace(each, spec=spec)
    return jobs


def _name(thing: object) -> str:
    try:
        return name_of(thing)
    except CertifyError:  # defined inside a test
        return ""


def _what_replay_needs(job: Job, claim: Claim) -> list[str]:
    attached = [job.problem.feasibility, *(job.algorithm.claims if job.algorithm else ())]
    if claim in attached or _name(claim):
        return []
    return [f"  To replay, define {claim.id} at the top level of a file: --claim file.py:NAME."]


def _check_one(job: Job, instance: str | dict[str, Any], options: Options) -> Records:
    records, given = new_records([job]), read_instance(job.problem, None, instance, options)
    records.check(job.claims, play(job.problem, job.algorithm, given, options.seed))
    return records


def _replay_then_search(corpus: Corpus, examples: int | None, depth: int) -> Records:
    job, options = corpus.job, corpus.options
    if job.algorithm:
        watch.learn(job.algorithm)
    records = new_records([job])
    for saved in corpus.failures():
        if claims := [claim for claim in records if claim.id == saved.claim]:
            records.check(claims, _replay(job, saved, options))
    if any(record.refuted for record in records.values()):
        return Records({claim: record for claim, record in records.items() if record.refuted})
    for target in targets_of(job):
        part = Job(job.problem, job.algorithm, list(target.claims))
        found = search([part], options, examples or depth * target.inputs.examples)
        for claim, record in found.items():
            if not records[claim].refuted:
                record.doubt = record.doubt or records[claim].doubt
                records[claim] = record
    return records


def _replay(job: Job, saved: SavedFailure, options: Options) -> Run:
    """A hang or a crash that a campaign found must fail one test, not end the whole run."""
    instance = job.problem.load(saved.case.instance, options, "a saved failure")
    if saved.fatal and job.algorithm:
        from certify.running.supervision.rehearsal import death_of

        run: Run = Run(job.problem, instance, None, subject(job), saved.case.seed)
        if cause := death_of(job.algorithm, run):
            return replace(run, error=cause)
    return play(job.problem, job.algorithm, instance, saved.case.seed)


def _save(corpus: Corpus, record: Record) -> str:
    certificate = tally_of(record).certificate
    try:
        if certificate is None:
            raise CertifyError("its trace cannot be stored")
        return corpus.save_finding(record.claim.id, certificate)
    except CertifyError as error:
        return f"nowhere: {error}"
