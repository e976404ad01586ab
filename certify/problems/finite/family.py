"""A user's rules with the values that their parameters take: instances, runs and optima."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from msgspec import Struct, structs

from certify.core.chance import Chance
from certify.core.claims import Comparison, holds
from certify.core.errors import CertifyError, TraceError
from certify.core.exact import Exact, Real
from certify.core.problem import Algorithm, Bounds, Goal, Options
from certify.core.run import Run
from certify.core.shrinking import without_blocks
from certify.problems.finite.space import Space, frozen
from certify.problems.games.cases import choices
from certify.problems.policies import build_policy, require_request

MAX_LENGTH = 100_000


class FiniteTrace(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """The configuration after each request. `states` has what the algorithm's `trace()` returned
    at the start, and after each request."""

    configurations: list[Any]
    states: list[Any] | None = None


class Step(NamedTuple):
    before: int
    request: int
    after: int
    cost: Exact


def build_player(algorithm: Algorithm, space: Space, chance: Chance) -> Any:
    player = build_policy(algorithm, space.rules_for_algorithm(), chance=chance)
    require_request(player, "request")
    return player


def _state(traced: Any) -> Any:
    """A state that cannot be stored says nothing against the algorithm's moves."""
    try:
        return frozen(traced)
    except TypeError as error:
        raise CertifyError(f"what trace() returned cannot be stored: {error}") from None


class Family:
    def __init__(self, rules: Callable[..., Any], ranges: Mapping[str, Sequence[int]]) -> None:
        self.rules, self.ranges = rules, ranges
        self.goal: Goal = getattr(rules, "goal", "min")
        self._spaces: dict[tuple[int, ...], Space] = {}

    def space_with(self, parameters: Mapping[str, Any]) -> Space:
        for name, allowed in self.ranges.items():
            if parameters[name] not in allowed:
                raise CertifyError(
                    f"{self.rules.__name__} is declared for {name} in {list(allowed)}, "
                    f"not {parameters[name]}"
                )
        key = tuple(parameters[name] for name in self.ranges)
        if key not in self._spaces:
            self._spaces[key] = Space(self.rules, dict(zip(self.ranges, key, strict=True)))
        return self._spaces[key]

    def space(self, instance: Any) -> Space:
        return self.space_with(self.parameters(instance))

    def parameters(self, instance: Any) -> dict[str, Exact]:
        return {name: getattr(instance, name) for name in self.ranges}

    def measures(self, instance: Any) -> dict[str, Exact]:
        return self.space(instance).measures(self.requests(instance))

    def choices(self, options: Options) -> dict[str, Sequence[int]]:
        return choices(self.rules.__name__, self.ranges, options)

    def requests(self, instance: Any) -> list[int]:
        space, found = self.space(instance), []
        for step, request in enumerate(instance.requests, 1):
            try:
                found.append(space.request_number(request))
            except (KeyError, TypeError):
                text = repr(request)[:60]
                raise CertifyError(f"request {step}, {text}, is not one of the problem's") from None
        return found

    def validate(self, instance: Any) -> None:
        if not 1 <= len(instance.requests) <= MAX_LENGTH:
            raise CertifyError(f"there must be between 1 and {MAX_LENGTH} requests")
        self.requests(instance)

    def smaller(self, instance: Any) -> Iterator[Any]:
        for fewer in without_blocks(instance.requests):
            yield structs.replace(instance, requests=fewer)
        for name, allowed in self.ranges.items():
            for value in allowed[: allowed.index(getattr(instance, name))]:
                yield structs.replace(instance, **{name: value})

    def play(self, algorithm: Algorithm, instance: Any, chance: Chance) -> FiniteTrace:
        space = self.space(instance)
        player = build_player(algorithm, space, chance)
        snapshot = getattr(player, "trace", None)
        trace = FiniteTrace([], [_state(snapshot())] if callable(snapshot) else None)
        for step, request in enumerate(self.requests(instance), 1):
            try:
                answer = player.request(space.request_for_algorithm(request))
                trace.configurations.append(frozen(answer))
                if callable(snapshot) and trace.states:
                    trace.states.append(_state(snapshot()))
            except Exception as error:
                self._prefix_optima(instance, step)  # no algorithm is blamed if nothing can serve
                error.add_note(f"(at request {step})")
                raise
        return trace

    def steps(self, run: Run[Any, FiniteTrace]) -> list[Step]:
        """The algorithm's moves and what the rules charge for them."""
        space, requests = self.space(run.instance), self.requests(run.instance)
        if len(run.trace.configurations) != len(requests):
            raise TraceError("the trace must have one configuration for each request")
        steps, before = [], space.start
        for number, answer in enumerate(read_back(run.trace.configurations), 1):
            request = requests[number - 1]
            try:
                after, cost = space.move(before, request, answer, number)
            except TraceError:
                self._prefix_optima(run.instance, number)  # as in `play`
                raise
            steps.append(Step(before, request, after, cost))
            before = after
        return steps

    def states(self, run: Run[Any, FiniteTrace]) -> Sequence[Any]:
        if run.trace.states is None or len(run.trace.states) != len(run.instance.requests) + 1:
            raise TraceError("this claim needs the algorithm to have a trace() method")
        return read_back(run.trace.states)

    def legal(self, run: Run[Any, FiniteTrace]) -> Iterator[Comparison]:
        yield holds(True, "every move is legal", stands_for=len(run.derived(self.steps)))

    def cost(self, run: Run[Any, FiniteTrace]) -> Exact:
        return sum(step.cost for step in run.derived(self.steps))

    def series(self, run: Run[Any, FiniteTrace]) -> dict[str, Sequence[Real]]:
        costs = accumulate(step.cost for step in run.derived(self.steps))
        return {"cost": list(costs), "optimum": self._prefix_optima(run.instance)}

    def optimum(self, instance: Any, proof: None) -> Bounds:
        """By exhaustion, so it needs no proof."""
        best = self._prefix_optima(instance)[-1]
        return Bounds(best, best)

    def _prefix_optima(self, instance: Any, length: int | None = None) -> list[Exact]:
        space = self.space(instance)
        return [space.best(work.values()) for work in space.works(self.requests(instance)[:length])]


def read_back(values: list[Any]) -> Sequence[Any]:
    """Values from a trace, the same whether or not it has been through JSON."""
    try:
        found: Sequence[Any] = frozen(values)
    except TypeError as error:
        raise TraceError(f"the trace is malformed: {error}") from None
    return found
