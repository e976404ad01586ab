"""The paging problems. They share instances, traces and optima, and differ in what the
algorithm is told: see `harness.start`."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from certify.core.chance import Chance
from certify.core.errors import CertifyError
from certify.core.problem import Algorithm, Inputs, Options, Problem
from certify.core.run import Run
from certify.problems.paging import bypass, instance, trace
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.optimum.proof import PAGING_OPTIMUM
from certify.problems.paging.reading.fields import parse_paging
from certify.problems.paging.trace import PagingTrace

if TYPE_CHECKING:
    from certify.problems.paging.harness import Model


def paging_inputs(*, weighted: bool, examples: int = 150, **sizes: int) -> Inputs:
    """Every tiny instance, then generated ones. `sizes` are those of `paging_instances`."""

    def strategy(options: Options, algorithm: Algorithm | None) -> Any:
        from certify.problems.paging.strategies import paging_instances

        return paging_instances(options, algorithm, weighted=weighted, **sizes)

    def fixed(options: Options, algorithm: Algorithm | None) -> Iterable[PagingInstance]:
        from certify.problems.paging.strategies import short_cycles, tiny_instances

        yield from tiny_instances(options, weighted=weighted)
        if algorithm and algorithm.problem.name == "paging" and not algorithm.randomized:
            yield from short_cycles(options, algorithm)

    def longer(options: Options, given: PagingInstance | None) -> Iterable[PagingInstance]:
        from certify.problems.paging.strategies import one_longer

        return one_longer(options, given)

    return Inputs(strategy=strategy, fixed=fixed, examples=examples, longer=longer)


def _play(algorithm: Algorithm, given: PagingInstance, chance: Chance) -> PagingTrace:
    """This and the next three load their code late, since the verifier needs none of it."""
    from certify.problems.paging import harness

    return harness.play(algorithm, given, chance)


def _read(path: str, options: Options) -> PagingInstance:
    from certify.problems.paging.reading.files import read_paging

    return read_paging(path, options)


def _adopt(build: Callable[..., Any]) -> tuple[Problem, Callable[..., Any]]:
    from certify.problems.paging.own_policy import adopt

    return adopt(build)


def _picture(run: Run, offline: Run) -> object:
    from certify.problems.paging.caches import caches_of

    return caches_of(run, offline)


_WITH_ARENA = ("paging", "weighted-paging", "myopic-paging")


def _arena(model: str, options: Options) -> object:
    from certify.problems.paging.game.arena import paging_arena

    return paging_arena(model, options)


def _model(name: "Model", *, weighted: bool) -> Problem[PagingInstance, PagingTrace]:
    return Problem(
        name=name,
        instance_type=PagingInstance,
        trace_type=PagingTrace,
        inputs=paging_inputs(weighted=weighted),
        play=_play,
        legal=trace.legal if "myopic" in name else bypass.legal_without,
        rules="After each request the cache holds all of its page, and at most k pages in total. "
        "Only cached pages are evicted.",
        cost=trace.cost,
        series=trace.series,
        optimum=PAGING_OPTIMUM,
        validate=instance.validate,
        parameters=instance.parameters,
        requests=instance.literal_requests,
        smaller=instance.smaller,
        read=_read,
        parse=parse_paging,
        restart=instance.restart,
        adopt=_adopt,
        picture=_picture,
        arena=partial(_arena, name) if name in _WITH_ARENA else None,
    )


PAGING = _model("paging", weighted=False)
WEIGHTED_PAGING = _model("weighted-paging", weighted=True)
MYOPIC_PAGING = _model("myopic-paging", weighted=True)
GLOBAL_MYOPIC_PAGING = _model("global-myopic-paging", weighted=True)
UNWEIGHTED_MYOPIC_PAGING = _model("unweighted-myopic-paging", weighted=False)
BYPASS = {base: bypass.bypass_model(base) for base in (PAGING, WEIGHTED_PAGING)}
MODELS = (
    *(PAGING, WEIGHTED_PAGING, MYOPIC_PAGING, GLOBAL_MYOPIC_PAGING, UNWEIGHTED_MYOPIC_PAGING),
    *BYPASS.values(),
)


def with_bypass(problem: Problem) -> Problem:
    """What `--bypass` makes of a problem."""
    if problem not in (*BYPASS, *BYPASS.values()):
        raise CertifyError(f"--bypass is for paging and weighted-paging, not {problem.name}")
    return BYPASS.get(problem, problem)
