"""What the commands return. `--json` prints these fields, leaving out those that are `None`."""

from typing import Any

from msgspec import Struct

from certify.core import codec
from certify.core.claims import Evidence, Grade, Place, Source, Verdict
from certify.core.reading import Reading

SCHEMA = 1


class Result(Struct, kw_only=True, omit_defaults=True):
    """The base of every command's result. Numbers that may be exact are strings."""

    verdict: Verdict

    def to_json(self) -> dict[str, Any]:
        return {"schema": SCHEMA, **codec.to_plain(self)}


class Witness(Struct):
    """Request `prefix`, then `cycle` over and over. A finite witness has an empty cycle."""

    prefix: list[Any]
    cycle: list[Any]


class Failure(Struct, kw_only=True, omit_defaults=True):
    """Where a claim fails: `lhs relation rhs` is false at this step of this instance. `note` says
    what is required, or if this is a `fault`, what went wrong."""

    algorithm: str | None = None
    instance: dict[str, Any]
    step: int
    lhs: str
    relation: str
    rhs: str
    note: str
    replay: str
    fault: bool = False


class ClaimResult(Struct, kw_only=True, omit_defaults=True):
    """A claim's verdict within its `scope`, after `checked` comparisons. `help(certify.Claim)`
    explains the fields that describe the claim, and `reason` says why it is vacuous or
    inconclusive.

    `slack` is that at the `tightest_step`. `observed_constant` is the largest seen, beside the
    `claimed_constant` for that instance. It is `loose` if no run came within a factor of 100 of its
    bound. `counts` are of events, such as branches taken. `figures`, such as a certified dual, are
    given when there is one run.
    """

    id: str
    verdict: Verdict
    evidence: Evidence
    source: Source
    as_printed: bool
    checked: int
    scope: str
    statement: str
    finding: Grade | None = None
    found_in: Place | None = None
    rule: bool | None = None
    reconstruction: bool | None = None
    tolerance: float | None = None
    confidence: float | None = None
    slack: str | None = None  # at the tightest step, which is where it is smallest relatively
    tightest_step: int | None = None
    observed_constant: str | None = None
    claimed_constant: str | None = None
    loose: bool | None = None  # no run came within a factor of 100 of its bound
    counts: dict[str, int] | None = None
    figures: dict[str, str] | None = None  # when there is one run
    reason: str | None = None  # why it is vacuous or inconclusive
    failure: Failure | None = None


class SweepCase(Struct, kw_only=True, omit_defaults=True):
    """One algorithm at one cache size. `misses` counts the pages fetched, whatever their weights,
    and `miss_ratio` is that over the number of requests. `verdict` is that of its claims."""

    algorithm: str
    k: int | None = None
    verdict: Verdict
    cost: str | None = None
    opt: str | None = None
    opt_lower: str | None = None
    opt_upper: str | None = None
    misses: str | None = None
    miss_ratio: float | None = None
    opt_misses: str | None = None
    opt_miss_ratio: float | None = None


class Difference(Struct, kw_only=True):
    """On the last of these `requests`, a policy `evicts` other pages than the built-in that it is
    like. With `overwrite`, a request to a key that is present writes it."""

    k: int
    requests: list[str | int]
    evicts: list[str | int]
    like_evicts: list[str | int]
    overwrite: bool
    shortest: bool  # whether they are known to agree on all shorter sequences, at this k


class CheckResult(Result, kw_only=True, omit_defaults=True):
    """The `claims`, with the `cost` and `opt` if there is one input, or `cases` in a sweep. `input`
    says what was read, and `difference` where a policy departs from the one that it is like.
    `reason` says why it stopped early, and `note` that only feasibility was checked.
    """

    claims: list[ClaimResult]
    seed: int
    cost: str | None = None
    opt: str | None = None
    opt_lower: str | None = None  # these two stand in for `opt` when it is not known exactly
    opt_upper: str | None = None
    witness: Witness | None = None
    reason: str | None = None  # why it was stopped early
    input: Reading | None = None
    cases: list[SweepCase] | None = None
    difference: Difference | None = None
    note: str | None = None  # says so if only feasibility was checked
