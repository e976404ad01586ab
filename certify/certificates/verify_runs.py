"""The verifier of `runs` certificates. It recomputes every stored value from the instance and the
trace. Names in a certificate only select among installed claims."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from certify.certificates.runs import RunsCertificate, StoredRun, describe, verdict_of
from certify.certificates.verdict import VerifyResult
from certify.core import codec
from certify.core.checker import Outcome
from certify.core.claims import Claim
from certify.core.errors import CertifyError, Rejected
from certify.core.exact import Real, approximately
from certify.core.problem import Algorithm, Options
from certify.core.record import Records
from certify.core.results import SweepCase
from certify.core.run import Run
from certify.running import registry

# Logarithms may differ in their last bits from one machine to another.
FLOAT_AGREEMENT = 1e-9


class CheckedRun(NamedTuple):
    stored: StoredRun
    run: Run
    outcomes: dict[Claim, Outcome]


def verify(
    data: dict[str, Any],
    place: str,
    algorithm: Algorithm | None,
    options: Options | None = None,
    checked: list[CheckedRun] | None = None,
) -> VerifyResult:
    """Each run is appended to `checked`, for a caller that goes on to draw it."""
    certificate = codec.convert(data, RunsCertificate, place)
    if not certificate.runs:
        raise Rejected("it holds no run")
    records, cases, names, caveat = Records(), None, [], ""
    if any(stored.same_as is not None for stored in certificate.runs):
        from certify.certificates import sweep

        cases = list[SweepCase]() if sweep.restore_shared(certificate.runs) else None
        names = sweep.not_compared(certificate.runs, algorithm, place)
    for number, stored in enumerate(certificate.runs, 1):
        where, code = f"run {number}", None if stored.algorithm in names else algorithm
        with codec.bounded_denominators():
            run, claims = restore(stored, f"{place}, {where}", algorithm, options)
            try:
                outcomes = records.check(claims, run)
                found = describe(run, outcomes)
                _compare(stored, found)
                errors = {each.series_error(run) for each in claims if each.series_error}
                _compare_series(stored.series, found.series, max({FLOAT_AGREEMENT, *errors}))
            except (CertifyError, Rejected) as error:
                raise Rejected(f"{where}: {error}") from None
        if code and stored.algorithm is not None:
            from certify.certificates.same_code import compare_with_code

            try:
                caveat = compare_with_code(stored, run, claims, code) or caveat
            except Rejected as error:
                raise Rejected(f"{where}: {error}") from None
        elif stored.error is not None:
            raise Rejected(f"{where}: only the code can show that it raises; verify with --algo")
        if cases is not None:
            cases.append(sweep.case_of(run, outcomes))
        if checked is not None:
            checked.append(CheckedRun(stored, run, outcomes))
    if certificate.verdict != (verdict := verdict_of(certificate.runs)):
        raise Rejected(f"it says {certificate.verdict}, but its runs give {verdict}")
    count = len(certificate.runs)
    scope = "the stored run" if count == 1 else f"the {count} stored runs"
    if algorithm is None and any(stored.algorithm is not None for stored in certificate.runs):
        scope += ", not compared with the algorithm's code"
    elif names:
        scope += f", not compared with the code of {', '.join(names)}"
    scope += caveat
    result = VerifyResult(verdict=verdict, valid=True, scope=scope, cases=cases)
    result.claims = [record.result(scope) for record in records.values()]
    if count == 1:
        for name in ("cost", "opt", "opt_lower", "opt_upper"):
            setattr(result, name, getattr(certificate.runs[0], name))
    return result


def restore(
    stored: StoredRun,
    place: str,
    algorithm: Algorithm | None = None,
    options: Options | None = None,
) -> tuple[Run, list[Claim]]:
    """The stored run and its claims. `algorithm` lends a user's own problem and claims."""
    own = [algorithm.problem.feasibility, *algorithm.claims] if algorithm else []
    try:
        lent = algorithm and algorithm.problem.name == stored.problem and algorithm.problem
        problem = lent or registry.problem(stored.problem)
        claims = [registry.claim(each.id, [problem.feasibility, *own]) for each in stored.claims]
    except CertifyError as error:
        cause = str(error) + "." * (not str(error).endswith((".", "?")))
        raise CertifyError(f"{place}: {cause} If it is your own, add --algo or --claim.") from None
    if len(set(claims)) < len(claims):
        raise Rejected("it lists a claim twice")
    for claim in claims:
        if claim.problem.instance_type is not problem.instance_type:
            raise Rejected(f"{claim.id} is not a claim about {problem.name}")
        if stored.algorithm is None and (claim.algorithms or claim is claim.problem.feasibility):
            raise Rejected(f"{claim.id} needs the trace of an algorithm")
    instance = problem.load(stored.instance, options or Options(), place)
    for other in {claim.problem for claim in claims} - {problem}:
        other.validated(instance, place)
    traced = stored.algorithm is not None and stored.error is None
    if not traced and stored.trace is not None:
        raise Rejected("it holds a trace that belongs to no run")
    trace = codec.convert(stored.trace, problem.trace_type, f"{place}, trace") if traced else None
    run = Run(
        problem, instance, trace, stored.algorithm, stored.seed, stored.error, stored.optima, True
    )
    run.reruns, run.revision = stored.reruns or {}, stored.revision
    run.unconditional = frozenset(c.id for c in stored.claims if c.verdict != "inconclusive")
    return run, claims


def _compare(stored: StoredRun, found: StoredRun) -> None:
    if stored.instance.get("problem") != stored.problem:
        raise Rejected("the instance is for another problem")
    said = {finding.id: finding for finding in stored.claims}
    for finding in found.claims:
        if said.get(finding.id) != finding:
            at = "" if finding.step is None else f" at step {finding.step}"
            raise Rejected(f"{finding.id} is {finding.verdict}{at}, and the file says otherwise")
    if len(stored.claims) != len(found.claims):
        raise Rejected("it lists claims that its trace does not decide")
    if stored.opt is not None and found.opt_lower is not None:
        raise Rejected(
            f"its proof shows only an optimum from {found.opt_lower} to {found.opt_upper}"
        )
    for name in ("cost", "opt", "opt_lower", "opt_upper"):
        if getattr(stored, name) != getattr(found, name):
            raise Rejected(f"`{name}` is {getattr(found, name)}, not {getattr(stored, name)}")


def _compare_series(
    stored: Mapping[str, Sequence[Real]], found: Mapping[str, Sequence[Real]], error: float
) -> None:
    """A later release may compute more series than the file has."""
    if unknown := sorted(stored.keys() - found.keys()):
        raise Rejected(f"its claims give no series called {unknown[0]!r}")
    for name in stored:
        values = found[name]
        if len(stored[name]) != len(values):
            raise Rejected(f"the series {name!r} should have {len(values)} values")
        for step, (said, value) in enumerate(zip(stored[name], values, strict=True), 1):
            close = isinstance(value, float) and math.isclose(
                approximately(said), value, rel_tol=FLOAT_AGREEMENT, abs_tol=error
            )
            if said != value and not close:
                raise Rejected(f"{name} at step {step} is {value}, not {said}")
