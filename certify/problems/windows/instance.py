"""An instance of paging in which requests may wait, and its limits.

Positive weights lie within a factor of `MAX_WEIGHT_RATIO` of each other, and each entry of a delay
function counts as a deadline.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from msgspec import Struct

from certify.core.errors import CertifyError
from certify.core.exact import Exact, parse_exact

# The linear programs are solved in floats before they are confirmed exactly.
SMALLEST, LARGEST = parse_exact("1e-12"), 10**15
MAX_WEIGHT_RATIO = 10**9
MAX_PAGES = 1000
MAX_CELLS = 2_000_000  # pages times deadlines
MAX_DEADLINES = 50_000

Piece = tuple[int, Exact | None]


class Request(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The page is wanted from `start` on. It has either a `deadline`, which may be missed for a
    `penalty` if there is one, or a `delay` function: pairs of a wait and the loss from that wait
    on, where `None` is infinite."""

    page: int
    start: int
    deadline: int | None = None
    penalty: Exact | None = None
    delay: tuple[Piece, ...] | None = None

    @property
    def pieces(self) -> tuple[Piece, ...]:
        """The delay function. A window's has one step."""
        if self.deadline is not None:
            return ((self.deadline - self.start + 1, self.penalty),)
        return self.delay or ()

    def loss(self, served: int | None) -> Exact | None:
        """The loss if it is served at this time, or never."""
        due = [loss for wait, loss in self.pieces if served is None or served - self.start >= wait]
        return due[-1] if due else 0


class GivenSolution(Struct, omit_defaults=True, forbid_unknown_fields=True):
    """A solution of the hitting-set program: stars as (page, time), and the positions of the
    requests whose penalty is paid. If `late`, each of those is known only at its deadline."""

    stars: list[tuple[int, int]]
    paid: list[int] = []
    late: bool = False


class WindowsInstance(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    k: int
    weights: list[Exact]
    requests: list[Request]
    names: list[str] | None = None
    solution: GivenSolution | None = None


def check_amount(name: str, amount: Exact) -> None:
    if amount < 0:
        raise CertifyError(f"the {name} is negative")
    if amount and not SMALLEST <= amount <= LARGEST:
        raise CertifyError(f"the {name} must be 0, or between 1e-12 and 1e15")


def check_request(request: Request) -> None:
    if (request.deadline is None) == (request.delay is None):
        raise CertifyError("a request needs either a deadline or a delay function")
    if request.deadline is not None:
        if request.deadline < request.start:
            raise CertifyError(
                f"the deadline {request.deadline} is before the start {request.start}"
            )
        check_amount("penalty", request.penalty or 0)
        return
    if request.penalty is not None:
        raise CertifyError("a request with a delay function has no penalty")
    for wait, loss in request.pieces:
        if wait < 0:
            raise CertifyError("the delay function has a negative wait")
        if wait == 0 and loss is None:
            raise CertifyError("the delay function is infinite from the start")
        check_amount("loss", loss or 0)
    for (earlier, before), (wait, loss) in pairwise(request.pieces):
        if wait <= earlier:
            raise CertifyError("the waits of the delay function must increase")
        if loss is not None and (before is None or loss < before):
            was = "inf" if before is None else before
            raise CertifyError(f"the delay function decreases, from {was} to {loss} at wait {wait}")
        if loss is not None and before is not None:
            check_amount("rise of the loss", loss - before)


def check_pages(k: int, weights: Sequence[Exact], steps: int) -> None:
    if k < 1:
        raise CertifyError("the cache must hold at least one page")
    if not 1 <= len(weights) <= MAX_PAGES:
        raise CertifyError(f"there must be 1 to {MAX_PAGES:,} pages, not {len(weights):,}")
    if steps > MAX_DEADLINES or steps * len(weights) > MAX_CELLS:
        raise CertifyError(
            f"{len(weights):,} pages and {steps:,} deadlines are too many: the limits are "
            f"{MAX_DEADLINES:,} deadlines, and {MAX_CELLS:,} for their product; try --limit"
        )
    for page, weight in enumerate(weights):
        check_amount(f"weight of page {page}", weight)
    if max(weights) > MAX_WEIGHT_RATIO * lightest(weights):
        raise CertifyError("positive weights must be within a factor of 1e9 of each other")


def lightest(weights: Iterable[Exact]) -> Exact:
    """The least positive weight: the unit in which a linear program is solved."""
    return min(filter(None, weights), default=1)


def validate(instance: WindowsInstance) -> None:
    if not instance.requests:
        raise CertifyError("there are no requests")
    check_pages(instance.k, instance.weights, sum(len(r.pieces) for r in instance.requests))
    if instance.names is not None and len(instance.names) != len(instance.weights):
        raise CertifyError("there must be as many names as weights")
    for row, request in enumerate(instance.requests, 1):
        try:
            if not 0 <= request.page < len(instance.weights):
                raise CertifyError(f"page {request.page} has no weight")
            check_request(request)
        except CertifyError as error:
            raise CertifyError(f"request {row}: {error}") from None
