"""Chooses the engines for a conjecture, and runs them over the cache sizes.

`auto` tries the graph first, but for a randomized cache policy only if it is unweighted and k is
small. Wherever that proves nothing it fuzzes. For a small weighted cache with no weights given, it
then asks Z3 for a few requests.

A graph that outgrows its budget makes the verdict inconclusive. So does Z3 if it cannot follow the
policy to the length asked for, and so does the fuzzer if random choices are too many to list and a
sample of them clearly breaks the bound.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal, TypeAlias

from certify.core.bound import Undefined
from certify.core.coverage import Extent, decide
from certify.core.errors import CertifyError
from certify.core.problem import Options
from certify.problems.games.cases import choices, each_case
from certify.problems.games.players import game_extent
from certify.problems.paging.game.choice import is_paging, is_weighted, paging_setting
from certify.running.audit.causes import Unsuitable
from certify.search.findings import Finding, Question

Engine: TypeAlias = Literal["auto", "graph", "smt", "fuzz"]
ENGINES = ("auto", "graph", "smt", "fuzz")

UNSTATED_SIZES = (1, 2, 3)  # tried by the exact engines when no k is given
CHEAP_UP_TO, GLANCE = 10, 3  # past this k, a few examples are fuzzed before any graph is built
RANDOM_UP_TO = 3  # the largest k at which a randomized policy's graph is built unasked
SMT_UP_TO, SMT_LENGTH = 3, 4  # the largest k, and the length, when it is chosen automatically


def _engine(name: str) -> Callable[[Question], Finding]:
    """Each loads its own solver."""
    if name == "graph":
        from certify.search.graph.engine import search_graph

        return search_graph
    if name == "smt":
        from certify.search.smt.engine import search_with_smt

        return search_with_smt
    from certify.search.fuzz.engine import search_by_fuzzing

    return search_by_fuzzing


def _ask(name: str, question: Question, case: Options, share: float) -> tuple[str, Finding]:
    label = ", ".join(f"{key} = {values[0]}" for key, values in case.set if len(values) == 1)
    label = label or (f"k = {case.k}" if case.k else "")
    budget = replace(question.budget.share(share), title=", ".join(filter(None, [name, label])))
    try:
        return name, _engine(name)(replace(question, options=case, budget=budget))
    except Unsuitable as error:
        return name, Finding("inconclusive", label or "any k", str(error), error.cause)


def _graph_decides(question: Question) -> bool:
    """Whether the flags fix one finite case, in which the bound has one value."""
    algorithm, options = question.algorithm, question.options
    if question.conjecture.varies(algorithm.problem):
        return False
    if algorithm.randomized and is_weighted(algorithm):
        return False
    if not is_paging(algorithm):
        return algorithm.problem.game is not None
    if is_weighted(algorithm) and not options.weights:
        return False
    counted = options.pages_per_class or options.weights or "myopic" in algorithm.problem.name
    return bool(counted) or "n" not in question.conjecture.names


def _cases(question: Question, k: int | None) -> list[Options]:
    """The finite cases at this size. Of a problem that declares its parameters' values, that is
    every combination that the flags allow, and in which the bound has a value."""
    problem, options = question.algorithm.problem, replace(question.options, k=k)
    if not problem.ranges:
        unstated = k is None and is_paging(question.algorithm)
        return [replace(options, k=size) for size in UNSTATED_SIZES] if unstated else [options]
    cases, undefined, conjecture = [], None, question.conjecture
    every = each_case(choices(problem.name, problem.ranges, options), options)
    if conjecture.varies(problem):
        return every
    for case in every:
        values = {name: value for name, (value,) in case.set}
        try:
            conjecture.signed(values)
        except Undefined as error:
            undefined = error
            continue
        try:
            conjecture.at(values)
        except Undefined as error:  # a negative value says something, so it is not passed over
            place = ", ".join(f"{name} = {value}" for name, value in values.items())
            raise CertifyError(f"at {place}: {error}; choose other values with --set") from None
        cases.append(case)
    if undefined and not cases:
        raise undefined
    return cases


def asked(question: Question, engine: Engine, k: int | None) -> list[Extent]:
    """What the flags ask about at this size. A size that they leave open may be anything, except
    that naming an exact engine asks about its default weights and pages."""
    algorithm, options = question.algorithm, replace(question.options, k=k)
    problem, opt_k = algorithm.problem, question.conjecture.opt_k
    length = question.length
    if problem.ranges:
        return [Extent({key: v for key, (v,) in c.set}, length) for c in _cases(question, k)]
    if not is_paging(algorithm):
        return [replace(game_extent(problem, options) if problem.game else Extent(), length=length)]
    if k and engine == "graph":
        return [replace(paging_setting(algorithm, options, opt_k).extent, length=length)]
    if k and engine == "smt":
        from certify.search.smt.engine import smt_case

        return [smt_case(replace(question, options=options))[1]]
    weights = options.weights or (None if is_weighted(algorithm) else (1,))
    sizes = {"k": k, "opt_k": opt_k or k, "weights": weights and tuple(sorted(weights))}
    rest = {"pages_per_class": options.pages_per_class, "cost": options.cost or "fetch"}
    return [Extent(sizes | rest, length)]


def findings(
    question: Question, engine: Engine, sizes: list[int | None]
) -> Iterator[tuple[str, Finding]]:
    """What each engine finds in each case. The caller stops at a refutation.

    Fuzzing takes over at each size at which the graph covers less than was asked.
    """
    algorithm, options = question.algorithm, question.options
    whole = [replace(options, k=k) for k in sizes]
    exact = engine in ("graph", "smt") or (engine == "auto" and _graph_decides(question))
    cases = [case for k in sizes for case in _cases(question, k)] if exact else []
    if engine != "auto":
        for i, case in enumerate(chosen := cases or whole):
            yield _ask(engine, question, case, 1 / (len(chosen) - i))
        return
    covered: list[Extent] = []
    if algorithm.randomized and is_paging(algorithm):
        cases = [case for case in cases if (case.k or 0) <= RANDOM_UP_TO]
    for i, case in enumerate(cases):
        if case.k and case.k > CHEAP_UP_TO:
            glance = _ask("fuzz", replace(question, examples=GLANCE), case, 0.1)
            yield from [glance] if glance[1].refutation else []
        yield (answer := _ask("graph", question, case, 0.6 / (len(cases) - i) ** 0.5))
        if answer[1].cause == "endless request":
            return
        covered += filter(None, [answer[1].covered])
    left = [case for case in whole if decide(asked(question, engine, case.k), covered) != "proved"]
    calls = [("fuzz", case) for case in left]
    if is_weighted(algorithm) and not (options.weights or algorithm.randomized):
        brief = [replace(case, k=case.k or 2, limit=case.limit or SMT_LENGTH) for case in left]
        calls += [("smt", case) for case in brief if (case.k or 0) <= SMT_UP_TO]
    for i, (name, case) in enumerate(calls):
        yield _ask(name, question, case, 1 / (len(calls) - i))
