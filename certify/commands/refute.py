"""`certify refute`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from msgspec import Struct

from certify.certificates.bounds import BoundCertificate
from certify.certificates.runs import FORMAT_VERSION, certificate_of
from certify.certificates.store import check_output
from certify.commands.writing import write_with_cases
from certify.core.arguments import Settings, options_among, whole_number
from certify.core.claims import Evidence, Verdict
from certify.core.coverage import Extent, decide, describe
from certify.core.errors import CertifyError
from certify.core.exact import Real, to_text
from certify.core.problem import Goal
from certify.core.record import optimum_fields
from certify.core.results import Result, Witness
from certify.formats.source import FilePath
from certify.problems.games.cases import choices
from certify.problems.games.choice import on_instance
from certify.problems.unused import say_unused
from certify.proofs.conjectured_bound import Conjecture, offline_instance
from certify.running import progress
from certify.running.supervision.command import limit_memory, so_far, supervised
from certify.running.user_code import resolve_algorithm
from certify.search.budget import Budget
from certify.search.engines import ENGINES, Engine, asked, findings
from certify.search.findings import Finding, Question, Refutation
from certify.search.replay import Infeasible
from certify.search.sizes import Sizes, check_opt_k, parse_memory, parse_sizes
from certify.search.steps import MAX_STEPS, Step, steps_of

WORK = 15_000_000  # requests replayed by the graph engine at each size, unless a time is given


class Attempt(Struct, kw_only=True, omit_defaults=True):
    """One engine at one size. `observed` is the largest share of the bound that it saw used."""

    engine: str
    verdict: Verdict
    scope: str
    ratio: str | None = None
    observed: float | None = None
    cause: str | None = None
    reason: str | None = None


class RefuteResult(Result, kw_only=True, omit_defaults=True):
    """A finite witness comes with its `cost` and `opt`, which is more than `allowed`. In the long
    run, each lap of a cycle costs at least `lap_cost`, and the optimum at most `lap_opt`.
    `covered` says where the bound has been proved, which may be less than was asked.

    Even with a stated constant, the witness is a cycle if a finite one would take over 100,000
    requests or too many random choices. `attempts` has what each engine found at each size.
    """

    algorithm: str
    statement: str
    scope: str
    seed: int
    attempts: list[Attempt]
    evidence: Evidence = "exact"
    goal: Goal = "min"  # if "max", costs are gains, and the inequalities above are reversed
    against: str | None = None  # the policy whose costs stand in for the optimum's
    covered: str | None = None
    engine: str | None = None
    reason: str | None = None
    witness: Witness | None = None
    suffix: list[int] | None = None  # requests that follow the laps, to fix their order
    instance: dict[str, Any] | None = None  # for a cycle, with a few laps
    parameters: dict[str, str] | None = None
    bound: str | None = None  # its value at those parameters
    expected: bool | None = None  # whether costs are expectations
    cost: str | None = None
    opt: str | None = None
    opt_lower: str | None = None
    opt_upper: str | None = None
    allowed: str | None = None
    lap_cost: str | None = None
    lap_opt: str | None = None
    steps: list[Step] | None = None

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"evidence": self.evidence}


@supervised
def refute(
    algo: object,
    bound: str | Real,
    *,
    additive: str | Real | None = None,
    k: Sizes = None,
    set: Settings = None,
    against: object = None,
    opt_k: int | None = None,
    engine: Engine = "auto",
    weights: str | Sequence[Real | str] | None = None,
    pages_per_class: int | None = None,
    cost: Literal["fetch", "evict"] | None = None,
    instance: str | Mapping[str, Any] | None = None,
    objective: str | None = None,
    base: str | None = None,
    limit: int | None = None,
    examples: int | None = None,
    seed: int = 0,
    time: str | float | None = None,
    memory: str | int | None = None,
    out: FilePath | None = None,
    timeout: str | float | None = None,
) -> RefuteResult:
    """Look for a counterexample to ALG <= bound * OPT + additive, or prove that there is none.

    With no `additive` any constant will do, so only a family whose excess grows is a witness.
    For non-linear paging, `instance` gives f and the costs, and so one game to decide. A cache
    policy given as `against` takes the optimum's place, with `opt_k` pages.

    `time` covers the whole call. `examples` is the number of inputs that each of the fuzzer's
    strategies draws, and with `time` alone it goes on until that is up. Z3's `limit` is 2k + 2 by
    default, or 6 if it chooses the weights. The graph of a myopic policy takes no `limit`. The
    graph is the only engine for `against` and `instance`.

    A witness must beat the upper end of an irrational bound, and a proof must stay under its lower
    end. The fuzzer skips instances on which the bound has no value or is negative, unless it names
    a measure. The other engines refuse a size at which it is negative.

    The graph needs a `Problem` with a `game`. The fuzzer needs its `inputs`, `cost` and `optimum`,
    and with no `additive` also `restart`, and a harness that tells the algorithm nothing of the
    time.
    """
    if algo is None or bound is None:
        raise CertifyError("say which algorithm and which bound, with --algo and --bound")
    if engine not in ENGINES:
        raise CertifyError(f"--engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    check_output(out, algo, against)
    whole_number("--examples", examples)
    options = options_among(locals(), k=None)
    algorithm, sizes = resolve_algorithm(algo, options), parse_sizes(k)
    if instance is not None:
        if engine not in ("auto", "graph") or sizes != [None]:
            raise CertifyError("--instance is one game with its own k, for the graph engine alone")
        algorithm, engine = on_instance(algorithm, instance, options), "graph"
    say_unused(options, [algorithm.problem], [algorithm])
    if not (algorithm.problem.cost and algorithm.problem.optimum):
        raise CertifyError(f"the problem {algorithm.problem.name} needs a cost and an optimum")
    if against is None:
        check_opt_k(opt_k, sizes, algorithm)
    else:
        from certify.commands.against import relative_bound, rival_for

        if engine not in ("auto", "graph") or examples is not None:
            raise CertifyError("--against is for the graph engine, and takes no --examples")
        rival = rival_for(algorithm, against, options, opt_k)
    choices(algorithm.problem.name, algorithm.problem.ranges, options)
    conjecture = Conjecture.parse(bound, additive, opt_k, algorithm.problem.goal)
    budget = Budget(algorithm.name, options.deadline, parse_memory(memory), WORK)
    question = Question(algorithm, conjecture, options, budget, examples)
    result = RefuteResult(
        verdict="inconclusive",
        algorithm=algorithm.name,
        statement=conjecture.statement,
        scope="",
        seed=seed,
        attempts=[],
        goal=conjecture.goal,
    )
    so_far(lambda: result)
    limit_memory(budget.memory)
    found: list[Finding] = []
    certificate: object = None
    try:
        if against is None:
            found = _search(result, question, engine, sizes)
        else:
            certificate = relative_bound(result, question, rival, sizes)
    except Infeasible as error:
        problem, instance = algorithm.problem, error.run.instance
        result.verdict, result.scope, result.reason = "refuted", "one witness", str(error)
        result.witness = error.witness
        result.instance, certificate = problem.dump(instance), certificate_of([(error.run, [])])
    finally:
        progress.clear()
    if out is not None:
        certificate = certificate or _certificate(question, found)
        write_with_cases(out, certificate, getattr(certificate, "proofs", ()))
    return result


def _search(
    result: RefuteResult, question: Question, engine: Engine, sizes: list[int | None]
) -> list[Finding]:
    """Fill in the result."""
    found: list[Finding] = []
    for name, finding in findings(question, engine, sizes):
        found.append(finding)
        shared = {field: getattr(finding, field) for field in Attempt.__struct_fields__[1:]}
        result.attempts.append(Attempt(engine=name, **shared))
        if finding.refutation:
            result.engine = name
            result.attempts[-1].reason = _past_the_limit(question, finding.refutation.witness)
            _describe(result, question, finding.refutation)
            return found
    _conclude(result, [e for k in sizes for e in asked(question, engine, k)], found)
    return found


def _past_the_limit(question: Question, witness: Witness | None) -> str | None:
    limit = question.conjecture.additive and question.options.limit
    if limit and witness and (witness.cycle or len(witness.prefix) > limit):
        return f"the witness is longer than --limit {limit}, so the bound may hold up to there"
    return None


def _conclude(result: RefuteResult, wanted: list[Extent], found: list[Finding]) -> None:
    """The verdict when nothing was refuted. Where the fuzzer had to take over, it decides."""
    covered = [each.covered for each in found if each.covered]
    result.covered = describe(covered) or None
    deciding = [each for each in result.attempts if each.engine == "fuzz"] or result.attempts
    doubts = [each for each in deciding if each.verdict == "inconclusive"]
    # A graph that outgrew its budget might have gone either way.
    doubts += [each for each in result.attempts if (each.engine, each.cause) == ("graph", "budget")]
    if doubts:
        result.scope, result.reason = doubts[0].scope, doubts[0].reason
        return
    tested = [each.scope for each in found if each.verdict == "passed" and not each.covered]
    verdict = decide(wanted, covered)
    result.verdict = "passed" if tested and verdict == "inconclusive" else verdict
    result.scope = "; ".join(filter(None, [describe(covered, assuming=True), *tested]))
    result.engine = deciding[-1].engine


def _describe(result: RefuteResult, question: Question, refutation: Refutation) -> None:
    conjecture, run, witness = question.conjecture, refutation.runs[-1], refutation.witness
    parameters = conjecture.parameters(run.problem, run.instance)
    terms = conjecture.terms(run)
    result.verdict, result.scope, result.witness = "refuted", "one witness", witness
    result.instance, result.bound = run.problem.dump(run.instance), terms.slope.text()
    result.parameters = {name: to_text(value) for name, value in parameters.items()}
    result.expected = question.algorithm.randomized or None
    cost, shown = refutation.cost, MAX_STEPS
    assert cost is not None
    if refutation.lap and witness:
        result.lap_cost, result.lap_opt = map(to_text, refutation.lap)
        shown = len(witness.prefix) + 2 * len(witness.cycle)
    else:
        opt = conjecture.opt(run)
        result.cost, result.allowed = cost.text(), terms.allowance(opt, conjecture.goal).text()
        for name, value in optimum_fields(opt).items():
            setattr(result, name, value)
    if refutation.cycle and refutation.cycle.witness:
        result.suffix = list(refutation.cycle.witness.suffix) or None
    if any(each and each.low != each.high for each in terms):
        result.evidence = "interval"
    if cost.low != cost.high:
        result.evidence = "float"
    result.steps = steps_of(run, offline_instance(run.instance, conjecture.opt_k), shown)


def _certificate(question: Question, found: list[Finding]) -> BoundCertificate:
    """Only what the verifier can recompute: what Z3 or the fuzzer failed to find is left out."""
    conjecture, refutation = question.conjecture, found[-1].refutation
    proofs = () if refutation else tuple(case for each in found for case in each.proofs)
    certificate = BoundCertificate(
        format="certify",
        version=FORMAT_VERSION,
        kind="bound",
        verdict="refuted" if refutation else "proved" if proofs else "inconclusive",
        algorithm=question.algorithm.name,
        bound=conjecture.bound.text,
        additive=conjecture.additive.text if conjecture.additive else None,
        opt_k=conjecture.opt_k,
        proofs=proofs,
        goal=conjecture.goal,
    )
    if refutation and refutation.cycle:
        certificate.cycle = refutation.cycle
    elif refutation:
        certificate.family, certificate.expected = refutation.family, refutation.expected
        certificate.runs = tuple(certificate_of((run, []) for run in refutation.runs).runs)
    return certificate
