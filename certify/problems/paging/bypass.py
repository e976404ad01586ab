"""Paging in which a miss may be served without storing the page.

These are problems of their own, with their own type of instance, so that no claim or engine for
ordinary paging takes their runs. A trace has a declined page as evicted at its own request.

A policy that evicts nothing on a miss has declined the page if its cache is full, and stored it if
there was room.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from msgspec import structs

from certify.core.chance import Chance
from certify.core.claims import Comparison
from certify.core.errors import CertifyError, TraceError
from certify.core.problem import Algorithm, Inputs, Options, Problem
from certify.problems.paging.instance import PagingInstance, validate
from certify.problems.paging.reading.fields import parse_paging
from certify.problems.paging.trace import PagingRun, PagingTrace, legal

EVICT_COST = "--bypass charges for each miss, so it cannot take --cost evict"
_HINT = "if it declined to store the page, use `check --bypass`"


class BypassInstance(PagingInstance, frozen=True):
    bypass: ClassVar[bool] = True


def legal_without(run: PagingRun) -> Iterator[Comparison]:
    """The rules of ordinary paging, naming the two faults that a declined page looks like."""
    try:
        for found in legal(run):
            overfull = run.trace.held is None and found.lhs > found.rhs
            hint = f"; it evicted nothing on a miss, so {_HINT}"
            yield replace(found, note=found.note + hint) if overfull else found
    except TraceError as error:
        moves = zip(run.trace.evicted_at, run.trace.evicted, strict=False)
        requests = run.instance.requests
        if any(t == error.step and page == requests[t - 1] for t, page in moves):
            raise TraceError(f"{error}; {_HINT}", error.step) from None
        raise


def _bypassing(instance: PagingInstance) -> BypassInstance:
    return BypassInstance(**structs.asdict(instance))


def _validate(instance: BypassInstance) -> None:
    validate(instance)
    if instance.cost != "fetch":
        raise CertifyError(EVICT_COST)


def _read(path: str, options: Options) -> BypassInstance:
    from certify.problems.paging.reading.files import read_paging

    return _bypassing(read_paging(path, options, BypassInstance))


def _parse(fields: dict[str, Any], options: Options, place: str) -> BypassInstance:
    return _bypassing(parse_paging(fields, options, place))


def _inputs(base: Problem) -> Inputs:
    """The base problem's. Its adversaries that run the policy take every page to be stored."""

    def strategy(options: Options, algorithm: Algorithm | None) -> Any:
        assert base.inputs.strategy is not None
        return base.inputs.strategy(options, None).map(_bypassing)

    def fixed(options: Options, algorithm: Algorithm | None) -> Iterable[BypassInstance]:
        assert base.inputs.fixed is not None
        return map(_bypassing, base.inputs.fixed(options, None))

    return Inputs(strategy=strategy, fixed=fixed, examples=base.inputs.examples)


def _play(
    base: Problem, algorithm: Algorithm, instance: BypassInstance, chance: Chance
) -> PagingTrace:
    from certify.problems.paging import harness
    from certify.problems.paging.own_policy import is_mapping

    trace = harness.play(replace(algorithm, problem=base), instance, chance)
    if trace.held is not None:
        raise CertifyError(f"--bypass is for whole pages, and {algorithm.name} holds fractions")
    # A mapping's keys are read, so nothing is left to infer.
    return trace if is_mapping(algorithm, instance.k) else _with_refusals(instance, trace)


def _with_refusals(instance: BypassInstance, trace: PagingTrace) -> PagingTrace:
    """A full cache that evicts nothing on a miss has declined the page."""
    victims = defaultdict[int, list[int]](list)
    for step, victim in zip(trace.evicted_at, trace.evicted, strict=True):
        victims[step].append(victim)
    cache: set[int] = set()
    steps: list[int] = []
    evicted: list[int] = []
    for step, page in enumerate(instance.request_array.tolist(), 1):
        cache.add(page)
        gone = victims.pop(step, [page] if len(cache) > instance.k else [])
        cache.difference_update(gone)
        steps += [step] * len(gone)
        evicted += gone
    return structs.replace(trace, evicted_at=steps, evicted=evicted)


def bypass_model(base: Problem) -> Problem:
    return replace(
        base,
        name=f"{base.name}-bypass",
        instance_type=BypassInstance,
        inputs=_inputs(base),
        play=partial(_play, base),
        legal=legal,
        rules="After each request the cache holds at most k pages. A miss costs its page's weight, "
        "whether or not the page is stored. Only cached pages are evicted.",
        validate=_validate,
        read=_read,
        parse=_parse,
        restart=None,
        adopt=None,
        arena=None,
    )
