"""The verifier of `bound` certificates."""

from fractions import Fraction
from typing import Any

from certify.certificates import verify_runs
from certify.certificates.bounds import BoundCertificate
from certify.certificates.cases import Code, ratio_text, shortest_form
from certify.certificates.families import Family, check_laps, offline_lap, repeated_lap
from certify.certificates.tables.case import check_case
from certify.certificates.tables.chain import chain_lap, read_chain
from certify.certificates.tables.table import Paging, Table
from certify.certificates.verdict import VerifyResult
from certify.certificates.verify_case import parameters_of, reading, scope_of, witness_of
from certify.core import codec
from certify.core.errors import CertifyError, Rejected, TraceError
from certify.core.exact import approximately
from certify.core.problem import Algorithm
from certify.core.record import optimum_fields
from certify.core.results import Witness
from certify.core.run import Run, play
from certify.problems.paging.instance import PagingInstance
from certify.proofs.conjectured_bound import Conjecture, Terms, cost_of
from certify.running import revisions


@codec.bounded_denominators()
def verify(data: dict[str, Any], place: str, code: Code | None) -> VerifyResult:
    certificate = codec.convert(data, BoundCertificate, place)
    conjecture = Conjecture.parse(
        certificate.bound, certificate.additive, certificate.opt_k, certificate.goal
    )
    parts = [certificate.proofs, certificate.cycle is not None, certificate.runs]
    verdict = "proved" if certificate.proofs else "refuted" if any(parts) else "inconclusive"
    stray = not certificate.runs and (certificate.family or certificate.expected)
    if sum(map(bool, parts)) > 1 or stray or certificate.verdict != verdict:
        raise Rejected(f"it says {certificate.verdict}, which is not what its parts can show")
    result = VerifyResult(verdict=certificate.verdict, valid=True)
    algorithm = code.algorithm if code else None
    runs = _restore(certificate, data, place, algorithm)
    proofs = [(case, _proof(case, conjecture, place)) for case in certificate.proofs]
    cycle = (
        None if certificate.cycle is None else _cycle(certificate.cycle, conjecture, place, result)
    )
    with reading(place):
        chain = _chain(certificate.family, runs[0]) if certificate.family else None
    try:
        if proofs:
            scope = "; ".join(scope_of(case, table, code) for case, table in proofs)
        elif cycle:
            scope = scope_of(certificate.cycle, cycle, code)
            result.witness = witness_of(certificate.cycle, cycle)
        elif runs:
            with revisions.as_of(max(run.revision for run in runs) if code else 0) as repeat:
                if certificate.family:
                    scope = _family(certificate.family, chain, runs, conjecture, code, result)
                else:
                    scope = _finite(runs, certificate.expected, conjecture, algorithm, result)
            scope += repeat.caveat
        else:
            scope = "no proof and no witness"
    except (CertifyError, TraceError) as error:
        raise Rejected(str(error)) from None
    result.scope = f"{conjecture.statement}, with {scope}"
    return result


def _terms(table: Table, conjecture: Conjecture) -> Terms:
    setting = table.setting
    if isinstance(setting, Paging):
        agrees = setting.opt_k == (setting.k if conjecture.opt_k is None else conjecture.opt_k)
    else:
        agrees = conjecture.opt_k is None
    if not agrees:
        raise Rejected("a table is for another offline cache size")
    if setting.goal != conjecture.goal:
        raise Rejected(f"a table has the goal {setting.goal}, and the bound {conjecture.goal}")
    try:
        return conjecture.at(parameters_of(setting))
    except CertifyError as error:
        raise Rejected(str(error)) from None


def _proof(case: object, conjecture: Conjecture, place: str) -> Table:
    with reading(place):
        table, lap, bound = check_case(case)
    slope, additive = _terms(table, conjecture)
    if bound is None or lap is not None:
        raise Rejected("a proof is a table and a potential")
    weaker = bound.slope > slope.low if table.sign > 0 else bound.slope < slope.high
    if weaker or (additive and bound.additive > additive.low):
        sign = "+" if table.sign > 0 else "-"
        raise Rejected(f"a potential gives only {bound.slope} * OPT {sign} {bound.additive}")
    return table


def _cycle(case: object, conjecture: Conjecture, place: str, result: VerifyResult) -> Table:
    with reading(place):
        table, lap, bound = check_case(case)
    if lap is None or bound is not None:
        raise Rejected("a cycle is a table and a witness")
    slope = _terms(table, conjecture).slope
    if lap.ratio is not None and (
        lap.ratio <= slope.high if table.sign > 0 else lap.ratio >= slope.low
    ):
        raise Rejected(f"a cycle with the ratio {lap.ratio} does not refute the bound")
    result.lap_ratio = ratio_text(lap.ratio)
    return table


def _chain(family: Family, run: Run) -> Fraction | None:
    """What a lap costs the family's chain, if it has one."""
    if family.chain is None:
        return None
    if not isinstance(paging := run.instance, PagingInstance):
        raise Rejected("a chain needs a paging instance")
    requests, weights = list(map(int, paging.requests)), list(map(Fraction, paging.weights))
    return chain_lap(
        read_chain(family.chain, requests, family.prefix, paging.k, paging.cost, weights)
    )


def _restore(
    certificate: BoundCertificate, data: dict[str, Any], place: str, algorithm: Algorithm | None
) -> list[Run]:
    """The stored runs, which must be legal, and the algorithm's own if it is given."""
    if not certificate.runs:
        return []
    header = {"format": "certify", "version": certificate.version, "kind": "runs"}
    bare = [{**run, "reruns": None} for run in data["runs"]]
    verify_runs.verify({**header, "verdict": "passed", "runs": bare}, place, algorithm)
    runs = [verify_runs.restore(stored, place, algorithm)[0] for stored in certificate.runs]
    if any(run.algorithm is None for run in runs):
        raise Rejected("a run has no algorithm")
    if any(run.problem.goal != certificate.goal for run in runs):
        raise Rejected(f"the goal of a run's problem is not {certificate.goal}")
    h, instance = certificate.opt_k, runs[0].instance
    if h is not None and not (isinstance(instance, PagingInstance) and 1 <= h <= instance.k):
        raise Rejected("the offline cache size is out of range")
    return runs


def _requests(run: Run) -> list[Any]:
    return list(run.problem.requests(run.instance)) if run.problem.requests else []


def _family(
    family: Family,
    chain: Fraction | None,
    runs: list[Run],
    conjecture: Conjecture,
    code: Code | None,
    result: VerifyResult,
) -> str:
    check_laps(family, runs)
    if len({conjecture.terms(run) for run in runs}) > 1:
        raise Rejected("the bound changes with the number of laps, so no lap can refute it")
    online = repeated_lap(runs) if chain is None else chain
    offline = offline_lap(conjecture, family, runs[0])
    if online <= conjecture.terms(runs[0]).slope.high * offline:
        shown = online if chain is None else f"{approximately(chain):.6g}"
        raise Rejected(f"a lap that costs {shown} against {offline} does not refute the bound")
    result.lap_ratio = ratio_text(Fraction(online) / offline if offline else None)
    if len(requests := _requests(runs[0])) > family.prefix:
        result.witness = Witness(
            *shortest_form(requests[: family.prefix], requests[family.prefix :])
        )
    if code is None:
        recurs = "an algorithm whose state recurs after each lap of the stored runs"
        return "the stored Markov chain" if family.chain else recurs
    code.check_family(family, code.algorithm, runs[0].instance)
    return f"{code.algorithm.name} on the stored family"


def _finite(
    runs: list[Run],
    expected: bool,
    conjecture: Conjecture,
    algorithm: Algorithm | None,
    result: VerifyResult,
) -> str:
    run = runs[0]
    if len(runs) > 1 or conjecture.additive is None:
        raise Rejected("one finite run refutes only a stated additive constant")
    cost = cost_of(run, expected=expected)
    if cost is None or conjecture.excess(run, cost) <= 0:
        beyond = "gain less" if conjecture.goal == "max" else "cost more"
        raise Rejected(f"the stored run does not {beyond} than the bound allows")
    if algorithm:
        again = play(run.problem, algorithm, run.instance, run.seed)
        if algorithm.audit and (doubt := algorithm.audit(again)):
            raise Rejected(f"one run refutes no bound for {algorithm.name}: {doubt}")
        if expected != algorithm.randomized or cost_of(again, expected=expected) != cost:
            raise Rejected(f"that is not the expected cost of {algorithm.name}")
    result.cost, result.witness = cost.text(), Witness(_requests(run), [])
    for name, value in optimum_fields(conjecture.opt(run)).items():
        setattr(result, name, value)
    return "the stored random choices" if expected else "the stored run"
