"""A paging instance from the fields of a JSON object."""

from collections.abc import Sequence
from typing import Any

from msgspec import structs

from certify.core import codec
from certify.core.errors import CertifyError
from certify.core.exact import Exact, common_denominator
from certify.core.problem import Options
from certify.formats import limits
from certify.problems.instances import refuse_unknown_fields
from certify.problems.paging.instance import PagingInstance


def parse_paging(fields: dict[str, Any], options: Options, place: str) -> PagingInstance:
    """Pages are numbers into `weights` if that is a list, and otherwise names."""
    fields = {**fields, "cost": options.cost} if options.cost else dict(fields)
    refuse_unknown_fields(fields, PagingInstance.__struct_fields__, place)
    if "requests" not in fields:
        raise CertifyError(f"{place}: the field `requests` is missing")
    if options.k is not None or "k" not in fields:
        fields["k"] = cache_size(options, place)
    if not isinstance(fields.get("weights"), list):
        fields.update(_numbered(fields, options.limit, place))
    instance = codec.convert(fields, PagingInstance, place)
    check_sizes(instance.weights, place)
    if options.limit is None:
        return instance
    return structs.replace(instance, requests=instance.requests[: options.limit])


def _numbered(fields: dict[str, Any], limit: int | None, place: str) -> dict[str, Any]:
    """The fields of an instance whose requests are names."""
    if fields.get("names") is not None:
        raise CertifyError(f"{place}: `names` goes with a list of `weights`, one for each page")
    named = codec.convert(fields["requests"], list[str | int], f"{place}: requests")
    numbers: dict[str, int] = {}
    requests = [numbers.setdefault(str(name), len(numbers)) for name in named[:limit]]
    weights: Sequence[Exact] = [1] * len(numbers)
    if "weights" in fields:
        if not isinstance(fields["weights"], dict):
            raise CertifyError(f"{place}: `weights` must be a list, or an object keyed by page")
        given = {name: _weight(name, value, place) for name, value in fields["weights"].items()}
        for name, page in numbers.items():
            if name not in given:
                raise CertifyError(
                    f"{place}: request {requests.index(page) + 1} is to page {name[:80]!r}, "
                    "which has no weight; add it to `weights`"
                )
        weights = [given[name] for name in numbers]
    return {"requests": requests, "names": list(numbers), "weights": weights}


def _weight(name: str, value: object, place: str) -> Exact:
    kind: Any = Exact
    weight: Exact = codec.convert(value, kind, f"{place}: the weight of page {name[:80]!r}")
    if weight < 0:
        raise CertifyError(f"{place}: page {name[:80]!r} has a negative weight")
    return weight


def check_sizes(weights: Sequence[Exact], place: str) -> None:
    """Optima are worked out in whole multiples of the weights' common denominator."""
    distinct, digits = set(weights), limits.MAX_WEIGHT_DIGITS
    if not -(10**digits) < min(distinct, default=0) <= max(distinct, default=0) < 10**digits:
        raise CertifyError(f"{place}: a weight has more than the limit of {digits} digits")
    common_denominator(distinct, f"{place}: the weights", digits)


def cache_size(options: Options, place: str) -> int:
    if options.k is None:
        raise CertifyError(f"{place}: the cache size is not given; add --k")
    return options.k
