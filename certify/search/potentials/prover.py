"""Proves a user's potential on every reachable pair, or finds a shortest witness against it.

For a randomized algorithm, the stored potential is adaptive if it holds from each state, and
otherwise has its mean over each distribution.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import ceil, lcm
from typing import Any, NamedTuple

import numpy as np
from msgspec import structs

from certify.core import codec
from certify.core.checker import check_run
from certify.core.claims import Claim, Proof
from certify.core.coverage import Extent, describe
from certify.core.errors import CertifyError, Rejected
from certify.core.exact import Exact
from certify.core.problem import Algorithm, Options
from certify.core.run import play
from certify.problems.games.cases import choices, each_case
from certify.problems.paging.game.choice import is_weighted
from certify.problems.paging.game.setting import PagingSetting
from certify.proofs.potential import PotentialCheck
from certify.running.audit.causes import Unsuitable
from certify.running.audit.watch import HASH_ORDERS
from certify.search.budget import Budget
from certify.search.cases import Case, Potential, stored_case
from certify.search.graph.product import LARGEST
from certify.search.potentials.observed import Observer, Terms, observer, require_pairs
from certify.search.potentials.pairs import UNREACHED, Step
from certify.search.potentials.survey import Survey, excess, survey_distributions, survey_states
from certify.search.replay import Infeasible
from certify.search.sizes import parse_memory
from certify.search.states.conformance import assumptions, check_table

WORK = 3_000_000  # requests replayed in each case, unless a time is given
TIME_SHARE = 0.5  # of what is left; the rest goes to generated inputs
UNSTATED_SIZES = (1, 2, 3)
SEEDS = 5000  # tried, to make the random choices that a witness needs


class Decision(NamedTuple):
    """Of one case: its proof with the number of edges checked, or an instance that fails."""

    survey: Survey
    case: Case | None = None
    edges: int = 0
    witness: Any = None


def decide_case(
    check: PotentialCheck, algorithm: Algorithm, options: Options, budget: Budget
) -> Decision:
    """Raises `Unsuitable` if it can do neither, and `Infeasible` if the algorithm fails.

    A potential that holds in the mean from each state holds over any distribution of states. One
    that does not is refuted only if it fails for a distribution that some requests lead to.
    """
    terms = Terms([check.function], check.stateful, "the potential")
    player = observer(algorithm, options, terms, audited=True)
    ratio = check.ratio.exact_for(algorithm.problem, player.instance([0]))
    if ratio < 0:
        raise Unsuitable("budget", "the ratio is negative")
    survey = survey_states(player, budget, mean=check.expected)
    path, edges = _shortest_failure(survey, ratio, budget, mean=check.expected)
    adaptive = algorithm.randomized
    if path is not None and check.expected and algorithm.randomized:
        states, survey, adaptive = survey, survey_distributions(survey, budget), False
        path, edges = _shortest_failure(survey, ratio, budget, mean=True)
        if path is None and (path := _shortest_fault(states)) is not None:
            survey = states  # it lies beyond the distributions that were listed
    if path is not None:
        requests, rival = survey.pairs.literal(path)
        fewest = 1 + survey.skips_start  # on which the claim's check looks at a pair
        instance = player.instance(requests + (requests or [0]) * (len(requests) < fewest))
        return Decision(
            survey, witness=structs.replace(instance, rival=rival) if rival else instance
        )
    if survey.obstacle:
        raise survey.obstacle
    return Decision(survey, Case(survey.table, potential=_stored(survey, ratio, adaptive)), edges)


def _shortest_fault(survey: Survey) -> list[Step] | None:
    """To a pair at which the potential is negative, or raises."""
    pairs, faulty = survey.pairs, np.flatnonzero(survey.raised | survey.negative)
    return pairs.path_to(faulty[pairs.depth[faulty].argmin()]) if len(faulty) else None


def _shortest_failure(
    survey: Survey, ratio: Exact, budget: Budget, *, mean: bool
) -> tuple[list[Step] | None, int]:
    """Also returns the number of edges tried."""
    pairs, best, count = survey.pairs, _shortest_fault(survey), 0
    for state in range(survey.skips_start, len(pairs.states)):
        budget.tick(f"the edges of {state:,} of {len(pairs.states):,} states")
        for change in survey.changes(state, mean=mean):
            fan, count = change.fan, count + len(change.rise)
            if len(fails := np.flatnonzero(excess(survey, change, ratio)[0] > 0)):
                edge = fails[pairs.depth[fan.before[fails]].argmin()]
                if best is None or pairs.depth[fan.before[edge]] + 1 < len(best):
                    last = Step(state, fan.move, change.branch, int(fan.edges[edge]))
                    best = [*pairs.path_to(fan.before[edge]), last]
    return best, count


def _stored(survey: Survey, ratio: Exact, adaptive: bool) -> Potential:
    """In the form of docs/tables.md. A start that the claim skips gets the least value that pays
    for the first request."""
    table, pairs = survey.table, survey.pairs
    costs = {move.cost for state in table.states for move in state.moves if move}
    scale = lcm(pairs.scale, *(cost.denominator for cost in costs)) * ratio.denominator
    unit = lcm(scale, survey.unit)
    values = survey.values[:, 0].astype(object) * (unit // survey.unit)
    for change in survey.changes(0, mean=True) if survey.skips_start else ():
        needed, finer = excess(survey, change, ratio)
        values[pairs.start] = max(
            values[pairs.start], ceil(Fraction(int(needed.max()) * unit, finer))
        )
    if values.max() >= LARGEST:
        raise Unsuitable("budget", "the potential's values have too many digits to be stored")
    values[pairs.depth == UNREACHED] = UNREACHED
    return Potential(ratio, Fraction(values[pairs.start], unit), unit, values.tolist(), adaptive)


def _cases(algorithm: Algorithm, options: Options) -> Iterator[tuple[Options, Extent]]:
    """Each with the sizes that its proof answers for, of those that flags can ask about."""
    problem = algorithm.problem
    if problem.game:
        for case in each_case(choices(problem.name, problem.ranges, options), options):
            yield case, Extent({name: value for name, (value,) in case.set})
        return
    weights = options.weights and tuple(sorted(options.weights))
    limited = is_weighted(algorithm) or weights not in (None, (1,))
    for k in [options.k] if options.k else UNSTATED_SIZES:
        pages = options.pages_per_class or (k + 1 if limited else None)
        sizes = {"k": k, "weights": weights, "pages_per_class": pages, "cost": options.cost}
        yield replace(options, k=k), Extent(sizes)


def assumed(player: Observer) -> str:
    words = assumptions(player)
    if player.terms.stateful and player.audit.summarised:
        words = words.replace("its moves", "its moves and its trace()")
    if isinstance(player.setting, PagingSetting):
        words += f", as Phi does ({HASH_ORDERS} hash orders were tried on each pair)"
    return words


def prove_potential(claim: Claim, algorithm: Algorithm, options: Options) -> Proof:
    """The cases are taken smallest first, up to one that is not proved."""
    check = claim.check
    assert isinstance(check, PotentialCheck)
    budget = Budget(f"proving {claim.id}", options.deadline, parse_memory(None), WORK)
    budget, proofs, covers, stopped, failure = budget.share(TIME_SHARE), [], [], "", None
    try:
        require_pairs(algorithm)
        for case, extent in _cases(algorithm, options):
            where = describe([replace(extent, game=algorithm.problem.name)], lengths=False)
            stopped = f"for {where if case.set else f'k = {case.k}'}, " * bool(case.set or case.k)
            if (decision := decide_case(check, algorithm, case, budget)).case is None:
                failure = decision
                break
            proofs.append(decision)
            covers.append(extent)
        stopped = ""
    except Infeasible as error:
        return Proof(False, str(error), witness=error.run.instance, seed=error.run.seed)
    except (Unsuitable, CertifyError) as error:
        why = str(error).removeprefix(f"{getattr(error, 'cause', '')}: ")
        stopped = why if why.startswith(f"{algorithm.problem.name} with") else stopped + why
    if failure:
        return _refutation(claim, algorithm, options, failure)
    players = [each.survey.player for each in proofs]
    extents = [replace(each.setting.extent, assuming=assumed(each)) for each in players]
    scope = describe(extents, assuming=True)
    if stopped:
        stopped += f". It is proved for {describe(extents)}" * bool(proofs)
    return Proof(
        not stopped,
        stopped or scope,
        cases=sum(each.edges for each in proofs),
        covers=covers,
        stored=[each.case for each in proofs],
        optional=True,
    )


def _refutation(claim: Claim, algorithm: Algorithm, options: Options, found: Decision) -> Proof:
    """With a seed under which the claim's own check fails on the witness, or raises."""
    assert isinstance(claim.check, PotentialCheck)
    instance, survey = found.witness, found.survey
    if options.limit and len(instance.requests) > options.limit:
        beyond = f"it fails after {len(instance.requests)} requests, which is beyond --limit"
        return Proof(False, beyond, optional=True)
    by_luck = algorithm.randomized and not claim.check.expected
    for seed in range(options.seed, options.seed + (SEEDS if by_luck else 1)):
        outcome = check_run([claim], play(algorithm.problem, algorithm, instance, seed)).get(claim)
        if outcome is None or outcome.violation:
            return Proof(False, "", witness=instance, seed=seed)
        if outcome.doubt:
            return Proof(False, outcome.doubt)
    if survey.raised.any():
        return Proof(False, "the potential or trace() raises on opaque pages", optional=True)
    if survey.uneven and by_luck:
        uneven = "the potential at the start depends on the constructor's random choices"
        return Proof(False, uneven, optional=True)
    shown = codec.encode(algorithm.problem.dump(instance)).decode()
    return Proof(False, f"it fails on {shown}, with random choices too many or too rare to replay")


def check_stored(claim: Claim, stored: dict[str, Any], algorithm: Algorithm) -> str:
    """Raise `Rejected` unless a verified case has the algorithm's table, and the claim's ratio and
    values. Returns what that assumes."""
    setting = stored_case(stored).table.setting
    if not isinstance(claim.check, PotentialCheck):
        raise Rejected(f"{claim.id} is not a potential")
    if isinstance(setting, PagingSetting):
        pages, weights = setting.pages_per_class or None, setting.weights
        options = Options(k=setting.k, weights=weights, pages_per_class=pages, cost=setting.cost)
    else:
        chosen = tuple((name, (int(value),)) for name, value in setting.parameters.items())
        options = Options(k=setting.k, set=chosen)
    # A deadline lifts the limits on size, as `--time` may have done for the prover.
    budget = Budget(f"comparing {claim.id}", float("inf"), parse_memory(None), WORK)
    try:
        check_table(stored["table"], algorithm)
        found = decide_case(
            claim.check, algorithm, replace(options, deadline=budget.deadline), budget
        )
    except (Unsuitable, Infeasible, CertifyError) as error:
        raise Rejected(f"{claim.id} has no proof for {algorithm.name}: {error}") from None
    if codec.to_plain(found.case) != stored:
        raise Rejected(f"the stored ratio or values are not those of {claim.id}")
    return assumed(found.survey.player)
