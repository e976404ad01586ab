"""Reads a convex-paging instance: its own JSON format, or any paging trace with `--objective`."""

import re
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from msgspec import structs

from certify.core import codec
from certify.core.errors import CertifyError
from certify.core.problem import Options
from certify.formats.json_text import is_json_lines, parse_json
from certify.formats.source import place_of, read_chunks, read_text, suffix_of
from certify.problems.convex.functions import Vector
from certify.problems.convex.instance import ConvexInstance, validate
from certify.problems.convex.objective import Choice, Objective, choose
from certify.problems.instances import instance_fields
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.reading.fields import parse_paging
from certify.problems.paging.reading.files import read_paging


def read_convex(path: str, options: Options) -> ConvexInstance:
    place = place_of(path)
    if not _is_one_document(path, options):
        return _from_paging(read_paging(path, options), options, place)
    data = parse_json(read_text(path, options.encoding), place)
    data = {"requests": data} if isinstance(data, list) else data
    is_convex = isinstance(data, dict) and (
        "pages" in data or data.get("problem") == "convex-paging"
    )
    kind = ConvexInstance if is_convex else PagingInstance
    return parse_convex(instance_fields(data, kind, place), options, place)


def _is_one_document(path: str, options: Options) -> bool:
    if options.format or suffix_of(path) != ".json":
        return (options.format or "").lower() == "json"
    if not Path(path).is_file():  # a pipe can be read only once
        return True
    with closing(read_chunks(path)) as chunks:
        return not is_json_lines(next(chunks), ".json")


def parse_convex(fields: dict[str, Any], options: Options, place: str) -> ConvexInstance:
    """With none of the fields of convex paging, the fields are those of a paging instance."""
    if fields.keys() <= set(PagingInstance.__struct_fields__):
        return _from_paging(parse_paging(fields, options, place), options, place)
    _refuse_fetch_cost(options)
    flags = {} if options.k is None else {"k": options.k}
    instance = codec.convert(fields | flags, ConvexInstance, place)
    if options.objective is not None:
        objective = _in_place_of(instance.objective, choose(options.objective), place)
        instance = structs.replace(instance, objective=objective)
    if options.limit is None:
        return instance
    try:
        validate(instance)
    except CertifyError as error:
        raise CertifyError(f"{place}: {error}") from None
    return structs.replace(instance, requests=instance.sequence[: options.limit], lower_bound=None)


def _in_place_of(stored: Objective, choice: Choice, place: str) -> Objective:
    """The flag's objective, with the instance's coefficients and groups if it asks for them."""
    if not (choice.weighted or choice.grouped):
        return choice.objective
    if (choice.weighted and not stored.coefficients) or (choice.grouped and not stored.groups):
        raise CertifyError(f"{place}: it lacks the coefficients or groups that --objective needs")
    return structs.replace(
        choice.objective,
        coefficients=stored.coefficients if choice.weighted else None,
        groups=stored.groups if choice.grouped else None,
    )


def _from_paging(trace: PagingInstance, options: Options, place: str) -> ConvexInstance:
    _refuse_fetch_cost(options)
    objective, weighted, grouped = choose(options.objective or "l2")
    if weighted or grouped:
        groups = _tenants(trace.names, place) if grouped else None
        coefficients = _shared_weights(trace, groups, place) if weighted else None
        objective = structs.replace(objective, coefficients=coefficients, groups=groups)
    return ConvexInstance(
        k=trace.k,
        pages=len(trace.weights),
        requests=list(map(int, trace.requests)),
        objective=objective,
        names=trace.names,
    )


def _tenants(names: Sequence[str] | None, place: str) -> list[int]:
    """A page called `tenant/page` or `tenant:page` belongs to that tenant."""
    numbers: dict[str, int] = {}
    groups = []
    for name in names or ["0"]:
        tenant, *rest = re.split("[/:]", name, maxsplit=1)
        if not rest:
            raise CertifyError(
                f"{place}: a grouped objective needs pages named tenant/page, not {name[:80]!r}"
            )
        groups.append(numbers.setdefault(tenant, len(numbers)))
    return groups


def _shared_weights(trace: PagingInstance, groups: Sequence[int] | None, place: str) -> Vector:
    if groups is None:
        return trace.weights
    first = dict(zip(reversed(groups), reversed(trace.weights), strict=True))
    for page, group in enumerate(groups):
        if trace.weights[page] != first[group]:
            raise CertifyError(
                f"{place}: page {trace.name(page)!r} differs in weight from the rest of its tenant"
            )
    return [first[group] for group in range(len(first))]


def _refuse_fetch_cost(options: Options) -> None:
    if options.cost == "fetch":
        raise CertifyError("convex paging counts evictions, so --cost fetch does not apply")
