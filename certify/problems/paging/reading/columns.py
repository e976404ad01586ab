"""Which of a trace's columns hold the page, a count of blocks and the weight.

docs/inputs.md gives flags for these published traces, which have no header:

    ARC            first block, count, and two more fields
    SPC            volume, block, bytes, operation, time
    MSR Cambridge  time, host, disk, operation, offset, bytes, latency
    Twitter        time, key, and five more fields
    WikiBench      counter, time, URL, flag
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from certify.core.errors import CertifyError
from certify.core.problem import Options
from certify.formats.layout import column_name

PAGE_NAMES = {
    *("page", "pages", "page_id", "pageid", "id", "key", "object", "obj", "object_id", "obj_id"),
    *("objid", "item", "item_id", "block", "block_id", "lba", "lbn", "address", "url"),
}
# These are taken for the page only where no column has one of the names above. A path may be a
# word among others, so it does not make a line the header.
KEY_NAMES = {"cache_key", "cachekey"}
OTHER_PAGE_NAMES = KEY_NAMES | {"path", "uri", "request_uri"}
WEIGHT_NAMES = {"weight", "weights", "page_weight"}
MOST_LISTED = 12  # columns in a message


class Columns(NamedTuple):
    """A page is named by its cells in all of the columns `page`."""

    page: list[str]
    blocks: str | None = None  # how many
    weight: str | None = None


def position(chosen: str) -> int | None:
    return int(chosen) if re.fullmatch(r"[1-9][0-9]{0,5}", chosen.strip()) else None


def named_in(options: Options) -> list[str]:
    """The columns that the flags give by name."""
    given = [] if options.page_column is None else options.page_column.split(",")
    given += [] if options.count_column is None else [options.count_column]
    return [column_name(each) for each in given if not position(each)]


def choose(columns: Sequence[str], options: Options, guessed: str | None, where: str) -> Columns:
    """The columns that the flags give, and otherwise those that the names suggest. `guessed` is
    the format, unless the user gave it."""
    chosen, count = options.page_column, options.count_column
    count = None if count is None else _given(columns, count, where)
    if chosen is None:
        page = [_by_name([name for name in columns if name != count], where)]
    elif "," in chosen and column_name(chosen) in columns:
        page = [column_name(chosen)]
    else:
        page = [_given(columns, each, where) for each in chosen.split(",")]
    if len({*page, count}) <= len(page):
        raise CertifyError(f"{where}: --page-column and --count-column give one column twice")
    weight = _weight([name for name in columns if name not in (*page, count)], guessed, where)
    if weight and count:
        raise CertifyError(f"{where}: a row of several blocks cannot have a weight; remove it")
    return Columns(page, count, weight)


def joined(columns: Sequence[list[str]]) -> list[str]:
    """Each row's cells as one id, written as in a CSV file so that different cells stay apart."""
    if len(columns) == 1:
        return columns[0]
    safe = [map(_quoted, each) if re.search('[,"]', "".join(each)) else each for each in columns]
    return list(map(",".join, zip(*safe, strict=True)))


def last_part(name: str) -> str:
    """A nested field such as `request.path` goes by its own name."""
    return name.rpartition(".")[2]


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if "," in cell or '"' in cell else cell


def _listed(columns: Sequence[str]) -> str:
    names = [repr(name[:40]) for name in columns[:MOST_LISTED]]
    return ", ".join(names + ["..."] * (len(columns) > MOST_LISTED)) or "none"


def _given(columns: Sequence[str], chosen: str, where: str) -> str:
    if number := position(chosen):
        if number > len(columns):
            raise CertifyError(f"{where}: there is no column {number}, only {len(columns)}")
        return columns[number - 1]
    if not chosen.strip() or column_name(chosen) not in columns:
        raise CertifyError(
            f"{where}: there is no column called {chosen!r}; give a number from 1, "
            f"or one of {_listed(columns)}"
        )
    return column_name(chosen)


def _by_name(columns: Sequence[str], where: str) -> str:
    if "page" in columns:
        return "page"
    found = sorted(PAGE_NAMES.intersection(columns))
    found = found or sorted(n for n in columns if last_part(n) in PAGE_NAMES | OTHER_PAGE_NAMES)
    if not found or last_part(found[0]) == "id" != found[0]:
        raise CertifyError(
            f"{where}: cannot tell which column holds the page; choose among {_listed(columns)} "
            "with --page-column"
        )
    if len(found) > 1:
        either = " or ".join(map(repr, found[:MOST_LISTED]))
        raise CertifyError(f"{where}: the page could be in {either}; choose with --page-column")
    return found[0]


def _weight(others: Sequence[str], guessed: str | None, where: str) -> str | None:
    found = sorted(WEIGHT_NAMES.intersection(others))
    if len(found) > 1:
        raise CertifyError(f"{where}: both {found[0]!r} and {found[1]!r} hold weights; rename one")
    near = [name for name in others if re.search(r"weight|wieght|(^|_)(costs?|w|wt)$", name)]
    if near and not found and guessed:
        raise CertifyError(
            f"{where}: the column {near[0]!r} may hold weights; rename it 'weight' if it does, "
            f"or use --format {guessed} to give every page weight 1"
        )
    return found[0] if found else None
