"""`certify ratio`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from time import monotonic
from typing import Any, Literal

from certify.certificates.cases import RatioCertificate, ratio_text
from certify.certificates.runs import FORMAT_VERSION, certificate_of
from certify.certificates.store import check_output
from certify.commands.against import relative_ratio, rival_for
from certify.commands.writing import write_with_cases
from certify.core.arguments import (
    Settings,
    make_options,
    parse_duration,
    parse_settings,
    parse_weights,
    whole_number,
)
from certify.core.coverage import decide, describe
from certify.core.errors import CertifyError
from certify.core.exact import Real, to_text
from certify.core.problem import Algorithm, Goal, Options
from certify.core.results import Result, Witness
from certify.formats.source import FilePath
from certify.problems.games.cases import choices, each_case
from certify.problems.games.choice import on_instance
from certify.problems.games.players import Illegal, Player
from certify.problems.paging.game.choice import is_paging
from certify.problems.unused import say_unused
from certify.proofs.conjectured_bound import Conjecture, offline_instance
from certify.running import progress
from certify.running.audit.causes import Unsuitable
from certify.running.supervision.command import limit_memory, so_far, supervised
from certify.running.user_code import resolve_algorithm
from certify.search.budget import Budget
from certify.search.cases import Case, literal_witness, lower_bound
from certify.search.findings import Question
from certify.search.graph.analysis import Analysis, Tabulation
from certify.search.replay import Infeasible, explain, replay_cycle
from certify.search.sizes import Sizes, check_opt_k, parse_memory, parse_sizes
from certify.search.states.choice import player_for
from certify.search.states.conformance import extent_of
from certify.search.steps import Step, steps_of

WORK = 60_000_000  # requests replayed, unless a time is given
USE_STRICT = (
    "The additive constant covers all that the algorithm loses, so this ratio says "
    "little. Add --strict for the worst ALG / OPT of any sequence."
)
ADAPTIVE = "The proof holds even against an adaptive adversary, so it may not be tight."


class RatioResult(Result, kw_only=True, omit_defaults=True):
    """If proved, ALG <= ratio * OPT + additive, and `witness` allows no smaller ratio. If
    inconclusive, `cause` and `reason` say why, and `witness` forces `lower_bound`, or else showed
    `observed_ratio` on a long run. It is refuted if the algorithm makes an illegal move. A sweep
    has only `cases`. With `against`, OPT and `opt` are the cost of that policy.

    A randomized algorithm may have an `upper_bound` too, for which `additive` is then the constant.
    If the `goal` is "max", ALG >= ratio * OPT - additive, and the two bounds change places. A
    witness with no cycle comes with its `cost` and `opt`.

    A fitted potential is a `formula`, which proves `formula_ratio`. `formula_code` declares it, and
    `formula_note` says what is known of it, or why there is none. A sweep of one algorithm has
    these too, if one formula serves for all its sizes.

    `covered` names the inputs that the result is about, and `scope` adds what it assumes of the
    code. `expected` marks costs that are expectations. `steps` has the first steps of the witness
    beside a certified optimum. A myopic witness may end with a `suffix`, which fixes the order of
    the pages that its cycle leaves out. `states`, `pairs` and `edges` give the size of the graph.

    A `strict` witness is one sequence, or a cycle if long sequences come as near to the ratio as
    any do. A fractional algorithm that gains more than the optimum has the ratio 1.
    """

    algorithm: str | None = None
    against: str | None = None
    k: int | None = None
    set: dict[str, int] | None = None
    scope: str | None = None
    covered: str | None = None
    ratio: str | None = None
    additive: str | None = None
    lower_bound: str | None = None
    upper_bound: str | None = None
    observed_ratio: str | None = None
    strict: bool = False
    goal: Goal = "min"
    expected: bool | None = None  # whether costs are expectations
    cost: str | None = None
    opt: str | None = None
    note: str | None = None
    cause: str | None = None
    reason: str | None = None
    witness: Witness | None = None
    suffix: list[int] | None = None  # requests that follow the laps, to fix their order
    steps: list[Step] | None = None
    states: int | None = None
    pairs: int | None = None
    edges: int | None = None
    cases: "list[RatioResult] | None" = None
    formula: str | None = None
    formula_ratio: str | None = None
    formula_code: str | None = None
    formula_note: str | None = None


@supervised
def ratio(
    algo: object,
    *,
    k: Sizes = None,
    set: Settings = None,
    strict: bool = False,
    limit: int | None = None,
    potential: bool = False,
    feature: object = None,
    against: object = None,
    opt_k: int | None = None,
    weights: str | Sequence[Real | str] | None = None,
    pages_per_class: int | None = None,
    cost: Literal["fetch", "evict"] | None = None,
    instance: str | Mapping[str, Any] | None = None,
    base: str | None = None,
    time: str | float | None = None,
    memory: str | int | None = None,
    scheduler: str | None = None,
    out: FilePath | None = None,
    timeout: str | float | None = None,
) -> RatioResult:
    """The exact competitive ratio of a finite-state algorithm, in expectation if it is randomized.

    `strict` allows no additive constant, and with it `limit` is the most requests in a sequence.
    A list of algorithms or a range in `k` or `set` makes a sweep, whose cases share the
    `time`. A parameter of a finite problem that neither gives takes its largest value.
    For non-linear paging, `instance` gives f and the costs. A cache policy given as `against` takes
    the optimum's place, with `opt_k` pages.

    `potential` also fits a formula. `feature`, one or a list, adds terms to choose from: functions
    with the parameters of a potential, or their `file.py:NAME`.

    `against` goes with `strict`, but not with `limit` or `potential`. With weights, each class then
    has one page more than the larger cache, unless `pages_per_class` is given. An illegal move by
    that policy is an error, and refutes nothing. A case that far outgrows `memory` is stopped.
    """
    algos = list(algo) if isinstance(algo, list | tuple) else [algo]
    sizes = parse_sizes(k)
    if not algos or None in algos:
        raise CertifyError("say which algorithm, with --algo")
    check_output(out, against, *algos)
    whole_number("--limit", limit)
    if limit and not strict:
        raise CertifyError("--limit needs --strict: a constant would cover every short sequence")
    flags: dict[str, Any] = {
        "strict": strict,
        "limit": limit,
        "against": against,
        "opt_k": opt_k,
        "weights": None if weights is None else parse_weights(weights),
        "pages_per_class": pages_per_class,
        "cost": cost,
        "instance": instance,
        "base": base,
        "time": None if time is None else parse_duration(time),
        "memory": parse_memory(memory),
    }
    algorithms = list(map(resolve_algorithm, algos))
    given = make_options(weights=weights, pages_per_class=pages_per_class, cost=cost, base=base)
    say_unused(given, [algorithm.problem for algorithm in algorithms], algorithms)
    for algorithm in algorithms:
        if against is None:
            check_opt_k(opt_k, sizes, algorithm)
        else:
            rival_for(algorithm, against, replace(given, limit=limit), opt_k)
        if strict and is_paging(algorithm) and "myopic" in algorithm.problem.name:
            raise CertifyError(
                f"--strict does not take the myopic policy {algorithm.name}, whose moves depend on "
                "later requests; to test a bound with no constant, use `refute --additive 0`"
            )
        choices(algorithm.problem.name, algorithm.problem.ranges, make_options(set=set))
    fit = None
    if potential or feature:
        from certify.commands.ratio_formulas import fitting

        fit = fitting(algorithms, potential, feature, flags, WORK)
    settings = [dict(each.set) for each in each_case(dict(parse_settings(set)), Options())]
    grid = product(algos, sizes, settings)
    calls = [{"algo": each, "k": size, "set": values, **flags} for each, size, values in grid]
    if len(calls) == 1 and scheduler is None:
        result = ratio_of_case(**calls[0], out=out)
    elif out is not None:
        raise CertifyError("--out takes one algorithm and one k, on this machine")
    else:
        calls = [call | {"timeout": timeout} for call in calls]
        cases = _on_cluster(calls, scheduler) if scheduler else _in_turn(calls, flags["time"])
        result = _sweep(cases)
    if fit:
        so_far(lambda: result)
        fit(result, calls)
    return result


def _sweep(cases: list[RatioResult]) -> RatioResult:
    verdicts = [case.verdict for case in cases]
    worst = next(each for each in ("refuted", "inconclusive", "proved") if each in verdicts)
    return cases[0] if len(cases) == 1 else RatioResult(verdict=worst, cases=cases)


@supervised
def _case_of_sweep(timeout: str | float | None, **call: Any) -> RatioResult:
    return ratio_of_case(**call)


def _not_finished(call: dict[str, Any], reason: str) -> RatioResult:
    name = call["algo"] if isinstance(call["algo"], str) else getattr(call["algo"], "__name__", "")
    return RatioResult(
        verdict="inconclusive", algorithm=name, k=call["k"], set=call["set"] or None, reason=reason
    )


def _in_turn(calls: list[dict[str, Any]], seconds: float | None) -> list[RatioResult]:
    """Each case has an equal share of the time that is left."""
    cases = [_not_finished(call, "it was not finished") for call in calls]
    so_far(lambda: _sweep(cases))
    end = monotonic() + (seconds or 0)
    for i, call in enumerate(calls):
        share = seconds and round(max((end - monotonic()) / (len(calls) - i), 0.001), 3)
        cases[i] = _case_of_sweep(**call | {"time": share})
    return cases


def _on_cluster(calls: list[dict[str, Any]], scheduler: str) -> list[RatioResult]:
    from certify.campaign.pools import Lost, spread

    specs = [call[role] for call in calls for role in ("algo", "against") if call[role]]
    if not all(isinstance(spec, str) for spec in specs):
        raise CertifyError("--scheduler needs algorithms by name, file.py:Name or module:Name")
    # They run side by side, and their results need time to arrive.
    calls = [call | {"time": call["time"] and round(0.8 * call["time"], 6)} for call in calls]
    found = spread(_case_of_sweep, calls, scheduler=scheduler, specs=specs)
    return [
        _not_finished(call, each.reason) if isinstance(each, Lost) else each
        for call, each in zip(calls, found, strict=True)
    ]


def ratio_of_case(
    algo: object,
    opt_k: int | None,
    memory: int,
    strict: bool = False,
    out: FilePath | None = None,
    instance: str | Mapping[str, Any] | None = None,
    against: object = None,
    **flags: Any,
) -> RatioResult:
    options = make_options(**flags)
    algorithm = on_instance(resolve_algorithm(algo, options), instance, options)
    result = RatioResult(verdict="inconclusive", algorithm=algorithm.name, k=options.k)
    result.set = {name: value for name, (value,) in options.set} or None
    result.strict, result.goal = strict, algorithm.problem.goal
    result.expected = algorithm.randomized or None
    title = algorithm.name + (f", k = {options.k}" if options.k else "")
    certificate: object = None
    case = None
    budget = Budget(title, options.deadline, memory, WORK)
    so_far(lambda: result)
    limit_memory(memory)
    try:
        if against is None:
            case = _against_the_optimum(result, algorithm, options, opt_k, budget)
        else:
            rival = rival_for(algorithm, against, options, opt_k)
            result.against = rival.name
            certificate = relative_ratio(result, [algorithm, rival], options, opt_k, budget)
    except Infeasible as error:
        result.verdict, result.reason, result.witness = "refuted", str(error), error.witness
        certificate = certificate_of([(error.run, [])])
    finally:
        progress.clear()
    if out is not None:
        certificate = certificate or RatioCertificate(
            format="certify",
            version=FORMAT_VERSION,
            kind="ratio",
            verdict=result.verdict,
            algorithm=algorithm.name,
            ratio=ratio_text(lower_bound(case)) if case else "0",
            case=case,
            strict=strict,
        )
        write_with_cases(out, certificate, [case] if case else [])
    return result


def _against_the_optimum(
    result: RatioResult, algorithm: Algorithm, options: Options, opt_k: int | None, budget: Budget
) -> Case | None:
    case = None
    try:
        player = player_for(algorithm, options, opt_k, options.limit)
        case = _search(result, player, budget, opt_k, options.limit)
    except Unsuitable as error:
        result.cause, result.reason, result.lower_bound = error.cause, str(error), "0"
    open_ended = result.lower_bound and not (result.upper_bound or options.limit)
    if open_ended and result.goal == "min" and result.cause != "endless request":
        _try_simple_adversaries(
            result, Question(algorithm, Conjecture.parse(1, None, opt_k), options, budget)
        )
    return case


def _try_simple_adversaries(result: RatioResult, question: Question) -> None:
    """On ordinary pages they may prove a better lower bound, or at least show one."""
    from certify.search.fuzz.estimate import estimate

    known = Fraction(result.lower_bound or 0)
    if found := estimate(question, known):
        result.witness, result.steps, result.suffix = found.witness, None, None
        result.lower_bound, result.cost, result.opt = ratio_text(found.proved), None, None
        result.observed_ratio = None if found.proved == found.seen else ratio_text(found.seen)


def _search(
    result: RatioResult, player: Player, budget: Budget, opt_k: int | None, length: int | None
) -> Case | None:
    """Fill in the result. Returns what the certificate holds."""
    result.scope = player.setting.scope
    try:
        tabulation = Tabulation(player, budget, length)
        tabulation.grow()
        analysis = tabulation.analyse(strict=result.strict)
    except Illegal as error:
        raise explain(error, player) from None
    table, ratio, witness = analysis.table, analysis.ratio, analysis.witness
    case = _show_witness(result, player, analysis, opt_k)
    result.states = len(table.states)
    if analysis.solver:
        result.pairs, result.edges = analysis.solver.nodes, analysis.solver.edges
    if ratio is not None and (analysis.adaptive or not analysis.obstacle):
        progress.show("checking the potential")
        potential = analysis.potential(ratio)
        case, result.additive = Case(table, witness, potential), to_text(potential.additive)
    if ratio is not None and analysis.obstacle:
        result.cause, result.reason = analysis.obstacle.cause, str(analysis.obstacle)
        ends = [str(ratio), str(analysis.adaptive.slope) if analysis.adaptive else None]
        result.lower_bound, result.upper_bound = ends[:: table.sign]
        if analysis.adaptive:
            result.scope = describe([extent_of(player)], assuming=True)
            result.note = ADAPTIVE
        return case
    covered = [extent_of(player, length)]
    asked = replace(player.setting.extent, length=length)
    result.verdict, result.ratio = decide([asked], covered), ratio_text(ratio)
    result.scope, result.covered = describe(covered, assuming=True), describe(covered)
    if ratio is not None and table.sign * ratio <= table.sign and result.additive != "0":
        result.note = USE_STRICT
    return case


def _show_witness(
    result: RatioResult, player: Player, analysis: Analysis, opt_k: int | None
) -> Case | None:
    """Replay it, and put it in the result. Returns what a certificate needs of it."""
    if (witness := analysis.witness) is None:
        return None
    case, run = analysis.lower_case(), replay_cycle(player, analysis.table, witness)
    offline = offline_instance(run.instance, opt_k)
    result.witness, result.suffix = literal_witness(case), list(witness.suffix) or None
    result.steps = steps_of(run, offline, len(witness.requests(1)))
    if not witness.cycle:
        result.cost = to_text(analysis.table.lap(witness).online)
        best = run.problem.optimum and run.optimum(offline)[0]
        result.opt = to_text(best.upper if best else analysis.table.lap(witness).offline)
    return case
