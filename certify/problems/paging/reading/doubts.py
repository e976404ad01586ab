"""Tests a guess of where the pages are against what the file holds. A doubtful one is refused.

A column is doubted if it counts rows or holds operations or network addresses while another could
be the page, if its name is vague and another groups the rows differently, or if one block appears
on several volumes. Lines are doubted as ids if one of their fields alone would give other pages.
The first rows decide, except that whole lines, and an id that never recurs, are judged on the whole
file.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from certify.core.errors import CertifyError
from certify.formats.layout import SAMPLE_LINES
from certify.formats.table import RowSource
from certify.problems.paging.reading.columns import MOST_LISTED, PAGE_NAMES, Columns, last_part

AS_TEXT = "--format text if each line is one id"
SIZES_IGNORED = "Sizes are ignored: every page takes one slot."
_SIZE = re.compile(r"(size|bytes|length|(^|_)(len|sz))$|^(size|bytes)_")

_SHORT = SAMPLE_LINES // 2  # a sample of no more rows is taken for the whole file
_OPERATIONS = {
    *("r", "w", "rd", "wr", "rs", "ws", "ra", "rm", "wm", "read", "write", "trim", "flush"),
    *("l", "s", "load", "store", "get", "gets", "set", "put", "post", "head", "add", "del"),
    *("delete", "insert", "update", "scan", "replace", "incr", "decr", "cas", "hit", "miss"),
}
_CLIENT = re.compile(
    r"\d{1,3}(\.\d{1,3}){3}(:\d+)?|(?=.*::|(\w*:){7})[0-9a-f:.]{3,45}", re.IGNORECASE
)
_TIME = re.compile(r"\d+\.\d+|\d{4}-\d\d-\d\d.*|\d\d?:\d\d:\d\d([.,]\d+)?")
# Names that as often mean a row, a client or a number of pages.
_VAGUE = {"id", "address", "pages"}
_LIKE_A_KEY = re.compile(
    r"(key|url|uri|path|file|object|page|block|sector|offset|hash|resource|query|item|"
    r"(^|[_.])(obj|oid|blk|lba|lbn|addr|request$|target|content|video|product|asset|doc|document))"
    r"_?(id|name|no|num|number|stem)?$"
)
_NOT_A_KEY = re.compile(
    r"(time|timestamp|date|latency|duration|weight|count|(^|[_.])(t|ts|at|ms|us|ns|op|operation|"
    r"rw|type|method|verb|status|version|ttl|cost|hit))s?$|^(next|time)_"
)
_WHO = re.compile(r"client|user|session|thread|(^|_)(ip|pid|tid)$")
_BLOCK = {"lba", "lbn", "block", "block_id", "address", "page", "page_id", "pageid"}
_VOLUME = re.compile(r"(vol|volume|disk|dev|device|asu|lun|file|inode|table)_?(id|no|num|number)?")


class Guess:
    """That the pages are in the column `page`, which nobody chose."""

    def __init__(self, rows: RowSource, page: str, where: str) -> None:
        self._rows, self._page, self._where = rows, page, where
        self._ids = rows.sample(page)

    def refuse_if_doubtful(self) -> None:
        """Judge by the first rows."""
        page, ids = self._page, self._ids
        if page == "page" or len(self._rows.columns) == 1:
            return
        rivals = self._rivals()
        if rivals and are_operations(ids):
            raise self._doubt("holds operations", rivals)
        if rivals and page != "key" and _all(_CLIENT, ids):
            raise self._doubt("holds network addresses, which may be the clients'", rivals)
        if page == "id" and _counts_rows(ids) and (repeating := self._repeating(rivals)):
            raise self._doubt("looks like a row counter", repeating)
        keys = [name for name in rivals if _LIKE_A_KEY.search(name)]
        keys = [name for name in keys if not _alike(ids, self._rows.sample(name))]
        if keys and (page in _VAGUE or len(set(ids)) == 1):
            raise self._doubt("may not be the page", keys)
        if page in _VAGUE and (finer := list(filter(self._is_finer, rivals))):
            raise self._doubt("has few values, so it may name clients", finer)
        for name in volumes(self._rows, page):
            if len(set(zip(self._rows.sample(name), ids, strict=True))) > len(set(ids)):
                raise CertifyError(
                    f"{self._where}: one {page!r} appears with several values of {name!r}; use "
                    f"--page-column {name},{page} if those are different pages, or else "
                    f"--page-column {page}"
                )

    def refuse_if_unrepeated(self, requests: int, pages: int) -> None:
        """Judge by the whole file: a column in which nothing recurs may name the requests."""
        if requests == pages > 2 and (self._page == "id" or _counts_rows(self._ids)):
            names = [n for n in self._rivals() if self._page != "page" or _LIKE_A_KEY.search(n)]
            if rivals := self._repeating(names):
                raise self._doubt("is different in every row", rivals)

    def _is_finer(self, name: str) -> bool:
        """Whether the column's values recur as pages do, and far outnumber the guess's."""
        values = len(set(self._rows.sample(name)))
        return 2 * len(set(self._ids)) <= values <= 0.8 * len(self._ids) and not _WHO.search(name)

    def _rivals(self) -> list[str]:
        """The other columns that could be the page."""
        found = []
        for name in dict.fromkeys(self._rows.columns):
            if name != self._page and not (_SIZE.search(name) or _NOT_A_KEY.search(name)):
                cells = self._rows.sample(name)
                if len(set(cells)) > 1 and not (are_operations(cells) or _all(_TIME, cells)):
                    found.append(name)
        return found

    def _repeating(self, names: Iterable[str]) -> list[str]:
        """Those in which a value recurs, or may do after the first rows."""
        distinct = {name: len(set(self._rows.sample(name))) for name in names}
        rows = len(self._ids)
        return [name for name, n in distinct.items() if n < rows or rows > _SHORT]

    def _doubt(self, cause: str, rivals: Sequence[str]) -> CertifyError:
        names = [*rivals, self._page]
        options = candidates((repr(name[:40]), self._rows.sample(name)[0]) for name in names)
        return CertifyError(
            f"{self._where}: the column {self._page!r} {cause}; choose with --page-column "
            f"among {options}"
        )


def volumes(rows: RowSource, page: str) -> list[str]:
    """The columns that may say which volume a block is on, if there are several."""
    names = [n for n in rows.columns if page in _BLOCK and _VOLUME.fullmatch(n)]
    return [name for name in names if len(set(rows.sample(name))) > 1]


def ignored(rows: RowSource, chosen: Columns) -> list[str]:
    """Notes on the other columns, where they may have been meant to count."""
    others = [name for name in rows.columns if name not in (*chosen.page, *chosen[1:])]
    notes = []
    if any(_SIZE.search(last_part(name)) for name in others):
        notes.append(SIZES_IGNORED)
    elif others and all(map(str.isdigit, others)):
        notes.append("The other columns are ignored, with any sizes: every page takes one slot.")
    for name in others:
        if name in volumes(rows, chosen.page[-1]) and len(chosen.page) == 1:
            both = f"{name},{chosen.page[0]}"
            notes.append(f"The column {name!r} is ignored; --page-column {both} adds it.")
        elif chosen.page == ["page"] and name in PAGE_NAMES - _VAGUE:
            notes.append(f"The column {name!r} is ignored; --page-column {name} reads it instead.")
        elif not chosen.blocks and re.fullmatch(r"(\w*_)?count|n?_?(blocks|sectors)", name):
            notes.append(f"The column {name!r} is ignored: each row is one request.")
    return notes


def against_time_id_size(rows: Sequence[Sequence[str]]) -> str | None:
    """Why the second of these three fields may not be an id, with the third as its size."""
    ids, sizes = ([row[i] for row in rows] for i in (1, 2))
    distinct, other = len(set(ids)), len(set(sizes))
    if are_operations(ids):
        return "holds operations"
    if _all(_CLIENT, ids) or _all(_TIME, ids):
        return "holds network addresses or times"
    # An object's size seldom changes, and there are seldom more sizes than objects.
    if other > distinct and len(set(zip(ids, sizes, strict=True))) > max(1.5 * distinct, 2):
        return "has fewer values than column 3, which does not look like their sizes"
    counter = _counts_rows(ids) and distinct == len(ids) and int(ids[-1]) - int(ids[0]) < distinct
    if counter and other > 2 and any(int(size) % 512 for size in sizes) and other < distinct:
        return "looks like a row counter"
    return None


def refuse_lines_of_fields(lines: Sequence[str], where: str) -> None:
    """The distinct lines of a list of ids must not be rows, in which one field may be the id."""
    first = [line.split() for line in lines[:SAMPLE_LINES]]
    several = [row for row in first if len(row) > 1]
    if len(several) < 2 or 2 * len(several) <= len(first):
        return
    width, times = Counter(map(len, several)).most_common(1)[0]
    starts = [row[0] for row in several]
    verbs = 5 * len(several) >= 4 * len(first) and 3 * len(set(starts)) <= len(starts)
    stamped = any(_all(kind, starts) for kind in (_TIME, _CLIENT))
    if not (5 * times >= 4 * len(first) or verbs or stamped or are_operations(starts)):
        return
    for column in range(min(width, MOST_LISTED)):
        # A field that never changes, or that changes with the line, gives no other reading.
        values = {"".join(line.split(None, column + 1)[column : column + 1]) for line in lines}
        if 1 < len(values) < len(lines):
            raise CertifyError(
                f"{where}: the lines have several fields, and one may be the page; choose with "
                f"--page-column among {numbered(several[0])}, or use {AS_TEXT}"
            )


def are_operations(cells: Sequence[str]) -> bool:
    """Whether nearly all are words such as R, W and GET."""
    known = sum(cell.strip('"').lower() in _OPERATIONS for cell in cells)
    return 5 * known >= 4 * len(cells) > 0


def numbered(row: Sequence[str]) -> str:
    return candidates((str(number), cell) for number, cell in enumerate(row, 1))


def candidates(examples: Iterable[tuple[str, str]]) -> str:
    """Columns for a message, each with one of its cells."""
    found = [f"{name} ({cell[:30]!r})" for name, cell in examples]
    return ", ".join(found[:MOST_LISTED] + ["..."] * (len(found) > MOST_LISTED))


def _all(kind: re.Pattern[str], cells: Sequence[str]) -> bool:
    return 10 * sum(kind.fullmatch(cell) is not None for cell in cells) >= 9 * len(cells) > 0


def _counts_rows(cells: Sequence[str]) -> bool:
    """Whether they are whole numbers that nearly always rise, or nearly always fall."""
    if len(cells) < 3 or not all(re.fullmatch(r"[0-9]{1,30}", cell) for cell in cells):
        return False
    steps = Counter((b > a) - (b < a) for a, b in pairwise(map(int, cells)))
    return 10 * max(steps[1], steps[-1]) >= 9 * (len(cells) - 1)


def _alike(a: Sequence[str], b: Sequence[str]) -> bool:
    """Whether two columns tell the same rows apart, in a sample that can show it."""
    distinct = len(set(a))
    return distinct == len(set(b)) == len(set(zip(a, b, strict=True))) and (
        distinct < len(a) or len(a) <= _SHORT
    )
