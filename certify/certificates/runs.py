"""The certificate of kind `runs`: instances, traces, and what the checker finds on them.

It holds only what the verifier can recompute. A search is stored as its witnesses and each
claim's tightest run, with the proofs of potentials; what a solver proved is left out.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from certify.core.checker import Outcome, check_run, overall
from certify.core.claims import Claim, Verdict
from certify.core.errors import UnreadableState
from certify.core.exact import Real, to_text
from certify.core.record import optimum_fields
from certify.core.run import Run

FORMAT_VERSION = 1


class Finding(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A claim's verdict on one run, with the step at which it fails. How many comparisons it took
    is not stored, so that a later release may check more finely and still accept the file."""

    id: str
    verdict: Verdict
    step: int | None = None


class StoredRun(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    problem: str
    algorithm: str | None = None
    revision: Annotated[int, Meta(ge=0)] = 0  # see `running.revisions`
    seed: int
    instance: dict[str, Any]
    same_as: int | None = None  # see `certificates.sweep`
    trace: Any = None
    error: str | None = None
    optima: dict[str, Any]
    reruns: dict[str, Any] | None = None
    cost: str | None = None
    opt: str | None = None
    opt_lower: str | None = None
    opt_upper: str | None = None
    series: dict[str, Sequence[Real]]
    claims: list[Finding]


class RunsCertificate(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    format: Literal["certify"]
    version: int
    kind: Literal["runs"]
    verdict: Verdict
    runs: list[StoredRun]
    potentials: Any = None  # a list of `cases.StoredPotential`


def totals(run: Run, outcomes: Mapping[Claim, Outcome]) -> dict[str, Any]:
    """The cost of a legal run, and the optimum."""
    found: dict[str, Any] = {}
    if run.problem.cost and _is_legal(run, outcomes):
        found["cost"] = to_text(run.cost)
    return found | (optimum_fields(run.opt) if run.problem.optimum else {})


def _is_legal(run: Run, outcomes: Mapping[Claim, Outcome]) -> bool:
    gate = run.problem.feasibility
    return gate is not None and gate in outcomes and outcomes[gate].verdict == "passed"


def describe(run: Run, outcomes: Mapping[Claim, Outcome]) -> StoredRun:
    """The run with all that follows from it. The verifier calls this too, and compares."""
    makers = [run.problem.series] if _is_legal(run, outcomes) else []
    makers += [claim.series for claim, outcome in outcomes.items() if not outcome.doubt]
    series: dict[str, Sequence[Real]] = {}
    for make in dict.fromkeys(filter(None, makers)):
        try:
            series.update(make(run))
        except UnreadableState:
            pass  # a variant may keep no states, and still meet a claim about its cost
        except Exception:
            # A trace that breaks a claim need not have that claim's potentials.
            if not any(outcome.violation for outcome in outcomes.values()):
                raise
    findings = [
        Finding(
            id=claim.id,
            verdict=outcome.verdict,
            step=outcome.violation.step if outcome.violation else None,
        )
        for claim, outcome in outcomes.items()
    ]
    return StoredRun(
        **totals(run, outcomes),
        problem=run.problem.name,
        algorithm=run.algorithm,
        revision=run.revision,
        seed=run.seed,
        instance=run.problem.dump(run.instance),
        trace=run.trace,
        error=run.error,
        optima=run.optima,
        reruns=run.reruns or None,
        series=series,
        claims=findings,
    )


def verdict_of(runs: Sequence[StoredRun]) -> Verdict:
    """With no claims, the runs are instances, and the statement is their optima."""
    if any(run.claims for run in runs):
        return overall(finding.verdict for run in runs for finding in run.claims)
    return "proved" if runs and all(run.opt is not None for run in runs) else "inconclusive"


def certificate_of(
    runs: Iterable[tuple[Run, Mapping[Claim, Outcome] | Iterable[Claim]]],
) -> RunsCertificate:
    """From runs, each with its outcomes or with the claims to check on it."""
    stored = [
        describe(run, claims if isinstance(claims, Mapping) else check_run(claims, run))
        for run, claims in runs
    ]
    return certificate_of_stored(stored)


def certificate_of_stored(stored: list[StoredRun]) -> RunsCertificate:
    return RunsCertificate(
        format="certify",
        version=FORMAT_VERSION,
        kind="runs",
        verdict=verdict_of(stored),
        runs=stored,
    )
