"""An instance of convex paging.

In JSON it has `k`, the number of `pages`, and `requests`: a list of pages and of repeats such as
{"repeat": [1, 2], "times": 920}, which may nest. It may also have `names` for the pages, an
`objective` with the fields of `objective.Objective`, and `constants` with those of
`constants.Reduced`. In place of `requests`, `lower_bound` has the fields of
`lower_bound.LowerBound`, and needs an odd k.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

from msgspec import Struct, structs

from certify.core.errors import CertifyError
from certify.core.exact import Exact, simplest
from certify.core.shrinking import without_blocks
from certify.problems.convex import lower_bound
from certify.problems.convex.boundedness import require_bounded
from certify.problems.convex.constants import Reduced
from certify.problems.convex.functions import Function, Vector
from certify.problems.convex.lower_bound import Block, LowerBound
from certify.problems.convex.objective import Objective
from certify.problems.paging import instance as paging
from certify.problems.paging.instance import PagingInstance

MAX_REQUESTS = 10**7
MAX_PAGES = 10**6
MAX_NESTING = 8


class Repeat(Struct, frozen=True, forbid_unknown_fields=True):
    """The requests `repeat`, so many `times` over. Repeats may nest."""

    repeat: Sequence[int | Repeat]
    times: int


class ConvexInstance(
    Struct, kw_only=True, frozen=True, dict=True, omit_defaults=True, forbid_unknown_fields=True
):
    """Pages are numbered from 0, the cache starts empty, and only evictions cost.

    With `knows_optimum` the algorithm is told the certified upper bound on g(opt), with `estimate`
    it is told that number, and with neither it must guess. `lower_bound` stands for `requests`.
    """

    k: int
    pages: int
    requests: Sequence[int | Repeat] = ()
    lower_bound: LowerBound | None = None
    objective: Objective = Objective()
    knows_optimum: bool = False
    estimate: Exact | None = None
    constants: Reduced | None = None
    names: Sequence[str] | None = None

    @cached_property
    def g(self) -> Function:
        """The p-bounded function. A user's own is tested before its first use."""
        g = self.objective.function(self.pages)
        if self.objective.own is not None:
            require_bounded(g, self.objective.own, self.pages)
        return g

    def cost(self, x: Vector) -> Exact:
        if not self.objective.minmax:
            return simplest(self.g.value(x))
        linear = self.objective.power_sum(self.pages, 1)
        return simplest(
            max(a * b for a, b in zip(linear.coefficients, linear.totals(x), strict=True))
        )

    @cached_property
    def under_g(self) -> ConvexInstance:
        """The instance whose cost is g: this one, unless the objective is min-max."""
        if not self.objective.minmax:
            return self
        own, p = self.objective, self.g.p
        powers = own.coefficients and [each**p for each in own.coefficients]
        return structs.replace(
            self, objective=structs.replace(own, minmax=False, p=p, coefficients=powers)
        )

    @cached_property
    def draws(self) -> list[list[Block]]:
        return lower_bound.generate(self.k, self.lower_bound) if self.lower_bound else []

    @cached_property
    def sequence(self) -> list[int]:
        """The requests, written out."""
        phases = (phase for blocks in self.draws for block in blocks for phase in block.phases)
        return [page for phase in phases for page in phase] or _expand(self.requests)

    @cached_property
    def paging(self) -> PagingInstance:
        """The same requests as classic paging."""
        return self.weighted([1] * self.pages)

    def weighted(self, weights: Vector, start: int = 0, stop: int | None = None) -> PagingInstance:
        """A slice of the requests as weighted paging."""
        requests = self.sequence[start:stop]
        return PagingInstance(
            k=self.k, weights=weights, requests=requests, cost="evict", names=self.names
        )


def _expand(requests: Sequence[int | Repeat]) -> list[int]:
    pages: list[int] = []
    for item in requests:
        pages += _expand(item.repeat) * item.times if isinstance(item, Repeat) else (item,)
    return pages


def _length(requests: Sequence[int | Repeat], depth: int = 0) -> int:
    repeats = [item for item in requests if isinstance(item, Repeat)]
    if depth > MAX_NESTING or any(each.times < 1 or not each.repeat for each in repeats):
        raise CertifyError(
            f"a repeat needs requests and positive `times`, and may nest {MAX_NESTING} deep"
        )
    inside = sum(each.times * _length(each.repeat, depth + 1) for each in repeats)
    return len(requests) - len(repeats) + inside


def validate_pages(pages: int) -> None:
    if not 1 <= pages <= MAX_PAGES:
        raise CertifyError(f"`pages` must be between 1 and {MAX_PAGES:,}, not {pages}")


def validate(instance: ConvexInstance) -> None:
    validate_pages(instance.pages)
    instance.objective.validate(instance.pages)
    (instance.constants or Reduced()).validate()
    if instance.estimate is not None and (instance.estimate <= 0 or instance.knows_optimum):
        raise CertifyError("`estimate` must be positive, and cannot go with `knows_optimum`")
    if plan := instance.lower_bound:
        plan.validate(instance.k, MAX_REQUESTS)
        if instance.requests or instance.pages != plan.pages(instance.k):
            raise CertifyError(
                f"this `lower_bound` needs {plan.pages(instance.k)} pages, and no `requests`"
            )
    if _length(instance.requests) > MAX_REQUESTS:
        raise CertifyError(f"there are more than {MAX_REQUESTS:,} requests")
    for step, page in enumerate(instance.sequence, 1):
        if not 0 <= page < instance.pages:
            raise CertifyError(f"request {step} is to page {page}, of {instance.pages} pages")
    paging.validate(instance.paging)


def smaller(instance: ConvexInstance) -> Iterator[ConvexInstance]:
    """Fewer requests, then a smaller cache and smaller coefficients. A long instance offers only
    its boldest simplifications, since each one costs a whole run."""
    return islice(_simpler(instance), 8 if len(instance.sequence) > 1000 else 60)


def _simpler(instance: ConvexInstance) -> Iterator[ConvexInstance]:
    if plan := instance.lower_bound:
        for name in ("draws", "epochs", "phases"):
            for value in sorted({getattr(plan, name) // 2, getattr(plan, name) - 1} - {0}):
                less = structs.replace(plan, **{name: value})
                yield structs.replace(instance, lower_bound=less, pages=less.pages(instance.k))
        return
    for requests in _shorter(instance.requests):
        yield structs.replace(instance, requests=requests)
    yield structs.replace(instance, k=instance.k - 1)
    if (coefficients := instance.objective.coefficients) and max(coefficients) > 1:
        halved = structs.replace(
            instance.objective, coefficients=[max(each // 2, 1) for each in coefficients]
        )
        yield structs.replace(instance, objective=halved)


def _shorter(requests: Sequence[int | Repeat]) -> Iterator[list[int | Repeat]]:
    repeats = [(i, item) for i, item in enumerate(requests) if isinstance(item, Repeat)]
    for index, item in repeats:
        for times in sorted({item.times // 2, item.times * 7 // 8} - {0}):
            yield [*requests[:index], Repeat(item.repeat, times), *requests[index + 1 :]]
    yield from without_blocks(requests)
    for index, item in repeats:
        for inner in _shorter(item.repeat):
            yield [*requests[:index], Repeat(inner, item.times), *requests[index + 1 :]]
