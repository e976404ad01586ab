"""Which algorithms to run for which claims, and the whole search over them."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from certify.core.checker import check_run, rests_on_failure
from certify.core.claims import Claim, Proof
from certify.core.coverage import Extent, decide
from certify.core.errors import CertifyError
from certify.core.problem import Algorithm, Inputs, Options, Problem
from certify.core.record import Records
from certify.core.run import play
from certify.problems.games.cases import choices, each_case
from certify.problems.paging.bypass import EVICT_COST
from certify.problems.paging.models import with_bypass
from certify.proofs.potential import PotentialCheck
from certify.running import progress, registry
from certify.running.supervision.faults import OUT_OF_TIME, Stopped
from certify.running.user_code import resolve_algorithm, resolve_claim
from certify.search.faithful import departure
from certify.search.witness import Minimiser

if TYPE_CHECKING:
    from certify.search.ahead import Ahead
    from certify.search.generated import Search


@dataclass
class Job:
    """An algorithm, or none, and the claims to check on its runs."""

    problem: Problem
    algorithm: Algorithm | None
    claims: list[Claim]


def plan(
    algo: object, paper: str | None, named: Sequence[object], as_printed: bool, options: Options
) -> list[Job]:
    """The jobs that `--algo`, `--paper` and `--claim` select."""
    if algo is None and options.like is not None:
        raise CertifyError(f"--like {options.like} needs --algo, to say what is compared with it")
    algorithm = None if algo is None else resolve_algorithm(algo, options)
    if options.bypass:
        algorithm = _bypassing(algorithm, paper, options)
    claims = [resolve_claim(each, algorithm) for each in named]
    if paper is not None or (algorithm and not claims):
        pool = registry.claims_of(algorithm) if algorithm else []
        pool = list(algorithm.claims) if algorithm and options.bypass else pool
        if paper is not None:
            of_paper = registry.paper(paper).claims
            pool = [claim for claim in pool if claim in of_paper] if algorithm else list(of_paper)
            if not pool:
                raise CertifyError(f"the paper {paper} makes no claim about this algorithm")
        claims += [claim for claim in pool if claim.runs_unnamed(as_printed)]
    claims = list(dict.fromkeys(claims))
    if algorithm:
        problem = algorithm.problem
        choices(problem.name, problem.ranges, Options(set=options.set))
        for claim in claims:
            if claim.problem.instance_type is not problem.instance_type:
                raise CertifyError(f"{claim.id} is about {claim.problem.name}, not {problem.name}")
        gate = [problem.feasibility] if problem.feasibility else []
        literal = f"{algorithm.name}-printed"  # the algorithm without its repairs
        both = as_printed and not named and registry.find_algorithm(literal)
        more = plan(literal, None, (), True, replace(options, like=None)) if both else []
        return [Job(problem, algorithm, claims or gate), *more]
    if not claims:
        raise CertifyError("say what to check, with --algo, --paper or --claim")
    jobs: dict[object, Job] = {}
    for claim in claims:
        choices(claim.problem.name, claim.problem.ranges, Options(set=options.set))
        if claim is claim.problem.feasibility:
            raise CertifyError(f"{claim.id} needs an algorithm: add --algo")
        for name in claim.algorithms:
            if name not in jobs:
                built = resolve_algorithm(name, options)
                jobs[name] = Job(built.problem, built, [])
            jobs[name].claims.append(claim)
        if not claim.algorithms:
            jobs.setdefault(claim.problem, Job(claim.problem, None, [])).claims.append(claim)
    return list(jobs.values())


def _bypassing(algorithm: Algorithm | None, paper: str | None, options: Options) -> Algorithm:
    if algorithm is None:
        raise CertifyError("--bypass needs --algo, to say which policy may decline a page")
    if paper or options.like:
        raise CertifyError(
            f"--bypass does not go with {'--paper' if paper else '--like'}: the built-in claims "
            "are about policies that store every requested page"
        )
    if options.cost == "evict":
        raise CertifyError(EVICT_COST)
    return replace(algorithm, problem=with_bypass(algorithm.problem))


def new_records(jobs: Sequence[Job]) -> Records:
    """Empty records, feasibility first."""
    records = Records()
    gates = [job.problem.feasibility for job in jobs if job.algorithm]
    for claim in [*filter(None, gates), *(claim for job in jobs for claim in job.claims)]:
        records[claim]
    return records


def search(
    jobs: Sequence[Job],
    options: Options,
    examples: int | None = None,
    records: Records | None = None,
    *,
    share: bool = False,
) -> Records:
    """Fixed inputs, generated inputs, then provers. A time budget is spent in full, unless
    `examples` is given too. With `share`, which is for certify's own code, other cores may help."""
    from certify.search.ahead import working_ahead
    from certify.search.generated import Search

    records = new_records(jobs) if records is None else records
    searches = []
    for job in jobs:
        groups: dict[Inputs, list[Claim]] = {}
        for claim in job.claims:
            groups.setdefault(claim.inputs or job.problem.inputs, []).append(claim)
        searches += [
            Search(job.problem, job.algorithm, claims, inputs, options, records)
            for inputs, claims in groups.items()
        ]
    with working_ahead(searches if share else [], examples) as ahead:
        for each in searches:
            ahead.search(each)
            if each.hung:
                return records
            if each.out_of_time():
                for claim in each.claims:
                    records[claim].doubt = "the time ran out before its usual inputs had been tried"
        for job in jobs:
            for claim in job.claims:
                _prove(claim, job, options, records, ahead)
    for each in searches:
        _grow_for_own_claims(each, examples or each.inputs.examples)
    seed = options.seed
    while options.deadline and not examples:
        live = [
            s for s in searches if s.inputs.strategy and s.open_claims() and not s.out_of_time()
        ]
        if not live:
            break
        seed += 7_000_003
        try:
            for each in live:
                each.run_generated(each.inputs.examples, seed)
                if each.hung:
                    return records
        except Stopped as stop:  # a spare input that was left half checked changes nothing
            if str(stop) != OUT_OF_TIME:
                raise
            break
    for claim, record in records.items():
        if missed := [name for name in claim.must_reach if not record.counts[name]]:
            record.doubt = record.doubt or f"the search never reached: {', '.join(missed)}"
    return records


def _grow_for_own_claims(search: "Search", examples: int) -> None:
    """An installed claim has inputs that were chosen for it, and a proved one needs no more."""
    from certify.search.short import grow

    own = [
        claim
        for claim in search.open_claims()
        if claim is not search.problem.feasibility
        and not (search.records[claim].proof or registry.find_claim(claim.id))
    ]
    random = search.algorithm and search.algorithm.randomized  # an expectation takes many runs
    if own:
        grow(replace(search, claims=own), examples // 10 + 1 if random else examples)


def _answers(proof: Proof, problem: Problem, options: Options) -> bool:
    """Whether the proof covers what was asked. With no sizes given, that is the proof's scope."""
    if problem.ranges:
        cases = each_case(choices(problem.name, problem.ranges, options), options)
        asked = [Extent({name: value for name, (value,) in case.set}) for case in cases]
        return decide(asked, proof.covers) == "proved"
    flags = {name: getattr(options, name) for name in ("k", "weights", "pages_per_class")}
    if not any(flags.values()):
        return True
    flags |= {"weights": options.weights and tuple(sorted(options.weights)), "cost": options.cost}
    return decide([Extent(flags)], proof.covers) == "proved"


def _prove(claim: Claim, job: Job, options: Options, records: Records, ahead: "Ahead") -> None:
    record = records[claim]
    if claim.prove is None and isinstance(claim.check, PotentialCheck):
        _prove_potential(claim, job, options, records)
    if claim.prove is None or record.refuted:
        return
    if options.deadline and time.monotonic() >= options.deadline:
        record.doubt = record.doubt or "the time ran out before its proof was tried"
        return
    for premise in claim.rests_on:
        if premise in records and records[premise].refuted:
            record.doubt = record.doubt or rests_on_failure(premise)
            return
    _enter(ahead.prove(claim, job.algorithm, options), claim, job, options, records)


def _prove_potential(claim: Claim, job: Job, options: Options, records: Records) -> None:
    """Its prover's witness is a shortest one, so it replaces any that is longer."""
    from certify.search.potentials.prover import prove_potential

    record, gate, requests = records[claim], job.problem.feasibility, job.problem.requests
    if not (job.algorithm and gate and requests) or records[gate].refuted or record.doubt:
        return
    progress.show(f"proving {claim.id}")
    proof = prove_potential(claim, job.algorithm, options)
    if not record.refuted:
        record.stored[job.algorithm.name] = proof.stored
        _enter(proof, claim, job, options, records)
    elif proof.witness is not None and record.run:
        run = play(job.problem, job.algorithm, proof.witness, proof.seed or 0)
        outcome = check_run([claim], run).get(claim)
        shorter = len(requests(run.instance)) < len(requests(record.run.instance))
        if shorter and outcome and outcome.violation:
            record.run, record.outcome = run, outcome


def _enter(proof: Proof, claim: Claim, job: Job, options: Options, records: Records) -> None:
    record, audit = records[claim], job.algorithm and job.algorithm.audit
    if proof.witness is not None and (flag := departure(job.problem, options, proof.witness)):
        record.doubt = f"its prover found a counterexample, but not one that obeys {flag}"
    elif proof.witness is not None:
        seed = options.seed if proof.seed is None else proof.seed
        outcomes = records.check([claim], play(job.problem, job.algorithm, proof.witness, seed))
        if record.refuted:
            Minimiser(record, job.algorithm, options.deadline, options=options).shrink()
        elif claim not in outcomes:
            record.doubt = "its prover found an input on which the algorithm is not legal"
        else:
            record.doubt = "the prover found a counterexample that does not replay"
    elif not proof.proved and proof.optional:
        record.unproved = record.unproved or proof.scope
    elif not proof.proved:
        record.doubt = record.doubt or proof.scope
    elif audit and record.run and (doubt := audit(record.run)):
        record.doubt = record.doubt or f"its proof follows only one run: {doubt}"
    elif not _answers(proof, job.problem, options):
        record.narrower = proof.scope
    elif record.proof is None:
        record.proof = proof
    elif record.proof.scope != proof.scope:
        record.proof = replace(proof, scope=f"{record.proof.scope}; {proof.scope}")
