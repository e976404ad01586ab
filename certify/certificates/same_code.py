"""Whether a stored run is one that an algorithm's code makes."""

from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from certify.certificates.runs import StoredRun
from certify.core import codec
from certify.core.checker import check_run
from certify.core.claims import Claim
from certify.core.errors import Rejected
from certify.core.problem import Algorithm
from certify.core.run import Run, play
from certify.problems.paging.instance import PagingInstance
from certify.running import revisions
from certify.running.supervision.faults import is_death

RENUMBERED = ", with the pages given to the algorithm as numbers from 0, not as their ids"


def compare_with_code(
    stored: StoredRun, run: Run, claims: Sequence[Claim], algorithm: Algorithm
) -> str:
    """Raise `Rejected` unless the code, at the stored revision, makes the run. Returns what the
    scope must add."""
    with revisions.as_of(stored.revision) as repeat:
        if not is_death(stored.error):
            return _compare_either_way(stored, run, claims, algorithm) + repeat.caveat
    from certify.running.supervision.rehearsal import dies_again

    # The call that died could not say which revision it used, so any later one may have.
    for revision in range(revisions.LATEST, stored.revision - 1, -1):
        with revisions.as_of(revision):
            if dies_again(algorithm, run):
                return revisions.caveat(revision) if revision < revisions.LATEST else ""
    raise Rejected(f"{algorithm.name} does not hang or crash as it says")


def _compare_either_way(
    stored: StoredRun, run: Run, claims: Sequence[Claim], algorithm: Algorithm
) -> str:
    """A certificate may hold a run in which the policy was not given a file's own ids."""
    instance = run.instance
    try:
        _compare(stored, run, claims, algorithm, instance)
    except Rejected:
        if not (isinstance(instance, PagingInstance) and instance.names):
            raise
        _compare(stored, run, claims, algorithm, structs.replace(instance, names=None))
        return RENUMBERED
    return ""


def _compare(
    stored: StoredRun, run: Run, claims: Sequence[Claim], algorithm: Algorithm, shown: object
) -> None:
    again = play(run.problem, algorithm, shown, run.seed)
    again = replace(again, instance=run.instance, unconditional=run.unconditional)
    if codec.to_plain([again.trace, again.error]) != [stored.trace, stored.error]:
        raise Rejected(f"{algorithm.name} does not produce this trace")
    refuted = {each.id for each in stored.claims if each.verdict == "refuted"}
    doubt = algorithm.audit(again) if refuted and algorithm.audit else None
    if not (stored.reruns or doubt):
        return
    for claim, outcome in check_run(claims, again).items():
        if claim.id in refuted and outcome.doubt:
            raise Rejected(f"{claim.id} is not refuted for {algorithm.name}: {outcome.doubt}")
    reruns = stored.reruns or {}
    if reruns and any(reruns.get(k) != v for k, v in codec.to_plain(again.reruns).items()):
        raise Rejected(f"{algorithm.name} does not produce these reruns")
