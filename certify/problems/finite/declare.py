"""`finite_problem`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from msgspec import defstruct

from certify.core.arguments import MAX_VALUES
from certify.core.chance import Chance
from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.core.game import Game
from certify.core.problem import Algorithm, Optimum, Options, Problem
from certify.problems.finite.arena import finite_arena
from certify.problems.finite.family import Family, FiniteTrace, build_player
from certify.problems.finite.inputs import finite_inputs
from certify.problems.finite.space import Space

_RESERVED = ("requests", "version", "problem")


@dataclass(frozen=True, kw_only=True, eq=False)
class FiniteProblem(Problem[Any, FiniteTrace]):
    family: Family


def finite_problem(
    name: str, /, **parameters: int | Iterable[int]
) -> Callable[[Callable[..., Any]], Problem]:
    """Declare a problem on a class of rules, for these values of its constructor's parameters.

    An object of the class has `requests` and `start`. Its method `moves(before, request)` yields
    each configuration that may follow, with its cost. Or else it has `configurations`, and
    `cost(before, request, after)` gives the cost of a move, or `None` if that is illegal. Inputs,
    legality, the offline optimum and the game for `ratio` follow.

    With `goal = "max"` in the class, the costs are gains. A method `measures(requests)` may return
    a dict of more values for bounds to name, such as a prediction error. To make `best` faster,
    `symmetries()` may yield pairs of functions that rename a configuration and a request.

    `moves` must not change `before`, and may yield nothing, so long as some schedule serves every
    sequence. A bound that names a measure differs from sequence to sequence, so it is never proved.
    With `fractional = True` in the class, an algorithm may move to anything that `cost` accepts,
    while the optimum keeps to the listed `configurations`. An algorithm's `trace()` returns values
    of the same kinds as configurations, and claims get its sequences and sets as tuples.
    """
    if not isinstance(name, str):
        raise CertifyError('name the problem, as in @finite_problem("list-update", n=[2, 3])')
    ranges = {key: _values(key, values) for key, values in parameters.items()}
    fields: list[tuple[str, Any]] = [*((key, int) for key in ranges), ("requests", list[Any])]
    instance_type = defstruct("Instance", fields, frozen=True, forbid_unknown_fields=True)

    def declare(rules: Callable[..., Any]) -> Problem:
        family = Family(rules, ranges)
        return FiniteProblem(
            name=name,
            family=family,
            ranges=ranges,
            instance_type=instance_type,
            trace_type=FiniteTrace,
            inputs=finite_inputs(family, instance_type),
            play=family.play,
            legal=family.legal,
            cost=family.cost,
            series=family.series,
            optimum=Optimum(proof_type=None, solve=lambda instance: None, check=family.optimum),
            validate=family.validate,
            goal=family.goal,
            parameters=family.parameters,
            measures=family.measures if callable(getattr(rules, "measures", None)) else None,
            requests=lambda instance: instance.requests,
            smaller=family.smaller,
            game=lambda options: _game(name, family, instance_type, options),
            arena=lambda options: finite_arena(name, _space(family, options)),
        )

    return declare


def _values(key: str, given: int | Iterable[int]) -> list[int]:
    values = list(islice(given, MAX_VALUES + 1)) if isinstance(given, Iterable) else [given]
    if key in _RESERVED:
        raise CertifyError(f"a parameter cannot be called {key}")
    if not 1 <= len(values) <= MAX_VALUES or any(type(value) is not int for value in values):
        raise CertifyError(f"{key} must take between 1 and {MAX_VALUES} whole-number values")
    return sorted(set(values))


def _space(family: Family, options: Options) -> Space:
    """A parameter that the flags leave open takes its largest value."""
    return family.space_with({key: values[-1] for key, values in family.choices(options).items()})


def _game(name: str, family: Family, instance_type: Callable[..., Any], options: Options) -> Game:
    space = _space(family, options)

    # `ratio` audits all that these two run, except for the methods of `space`.
    def build(algorithm: Algorithm) -> list[Any]:
        return [build_player(algorithm, space, Chance()), space.start]

    def serve(state: list[Any], plain: Any) -> Exact:
        request = space.request_number(plain)
        answer = state[0].request(space.request_for_algorithm(request))
        state[1], cost = space.move(state[1], request, answer)
        return cost

    return Game(
        scope=f"{name} with {space.label}" if space.label else name,
        requests=space.plain_requests,
        start=space.start,
        moves=lambda before, request: space.moves(before, space.request_number(request)),
        build=build,
        serve=serve,
        instance=lambda requests: instance_type(**space.parameters, requests=requests),
        name=space.name,
        may_be_endless=not space.listed,
    )
