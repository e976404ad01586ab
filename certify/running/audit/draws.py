"""Whether a run is decided by its instance and its `chance` alone.

One outcome of other random choices says nothing about an expected cost, and replays cannot show
that there are none: a seeded generator repeats itself, and so does a coin that seldom falls the
other way. So the run is watched. Unlike `watch.Audit`, this objects to nothing else, since a
finite witness needs no table of states.

Draws inside a C extension cannot be seen, nor can the order of a set of strings. Up to 40 replays
must agree, which catches those only if they differ within one process.
"""

import gc
from collections.abc import Callable, Iterable
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any, TypeVar

from certify.core import codec
from certify.core.chance import Chance
from certify.core.errors import CertifyError
from certify.core.run import Run
from certify.running.audit.causes import Unsuitable, is_certify, is_library, unrepeatable
from certify.running.audit.code import read_code, value_of
from certify.running.audit.snapshot import home_of
from certify.running.audit.sources import drawn_on_import, randomness_of
from certify.running.audit.watch import is_aside, profiled

V = TypeVar("V")

MAX_OBJECTS = 20_000  # searched for a generator, from each function's arguments and globals
# What compiled code draws cannot be seen, so a run is also replayed: the shorter, the more often.
FEWEST_REPLAYS, MOST_REPLAYS, REPLAYED_EVENTS = 1, 40, 40_000
_PLAIN = (int, float, str, bytes, type(None))
_HASHES_FOR_A_CACHE = ("scipy.sparse._sputils",)  # whose hashes are only the keys of a memo


class Draws:
    """Watches calls for randomness that is not `chance`, and for the clock."""

    def __init__(self) -> None:
        self.found: Unsuitable | None = None
        self.events = 0
        self._harmless: set[object] = set()
        self._searched: dict[int, object] = {}

    def call(self, function: Callable[[], V]) -> V:
        """Raises `Unsuitable` in place of whatever comes of a call that draws."""
        try:
            return profiled(self._on_event, function)
        finally:
            if self.found:
                raise self.found

    def _on_event(self, frame: FrameType, event: str, called: Any) -> None:
        self.events += 1
        if event == "call":
            if frame.f_code not in self._harmless:
                self._enter(frame)
        elif event == "c_call" and called.__qualname__ not in self._harmless:
            if found := unrepeatable(home_of(called), called.__qualname__):
                self._blame(frame, found)
            else:
                self._harmless.add(called.__qualname__)

    def _blame(self, frame: FrameType | None, found: Unsuitable) -> None:
        """Unless a library did it for certify's own ends."""
        while frame and is_library(_home(frame)):
            if is_aside(frame):
                return
            frame = frame.f_back
        if frame and not (self.found or is_certify(_home(frame)) or is_aside(frame)):
            self.found = found

    def _enter(self, frame: FrameType) -> None:
        code, home = frame.f_code, _home(frame)
        if found := unrepeatable(home, code.co_qualname):
            self._blame(frame, found)
        elif is_library(home) or is_certify(home):
            self._harmless.add(code)
        elif not is_aside(frame):
            self._harmless.add(code)
            self.found = self.found or self._read(code, frame)

    def _read(self, code: CodeType, frame: FrameType) -> Unsuitable | None:
        """A generator within reach counts as used: NumPy's draws make no call that can be seen."""
        reading, scope = read_code(code), frame.f_globals
        if reading.objection and reading.objection[0] == "randomness":
            return Unsuitable(*reading.objection)
        if reading.hashes_text and _home(frame) not in _HASHES_FOR_A_CACHE:
            return Unsuitable("randomness", "it uses hash() and text, whose hash is salted")
        named = [value_of(scope, chain) for chain in reading.globals]
        return drawn_on_import(code, scope) or self._search([*named, *frame.f_locals.values()])

    def _search(self, values: list[Any]) -> Unsuitable | None:
        for count, value in enumerate(values):
            if count == MAX_OBJECTS:
                break
            if type(value) not in _PLAIN and id(value) not in self._searched:
                self._searched[id(value)] = value
                if found := randomness_of(value):
                    return found
                values += _held_by(value)
        return None


def _home(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _held_by(value: Any) -> Iterable[Any]:
    kind = type(value)
    if kind is FunctionType:
        return [value.__defaults__, value.__kwdefaults__, value.__closure__, vars(value)]
    if issubclass(kind, type):
        home = str(value.__module__)
        judged = is_library(home) or is_certify(home)
        return [] if judged else [*vars(value).values(), *value.__bases__]
    home = str(kind.__module__)
    closed = home == "logging" or is_certify(home) or issubclass(kind, Chance | ModuleType)
    return [] if closed or kind is FrameType else gc.get_referents(value)[:MAX_OBJECTS]


def require_repeatable(run: Run) -> None:
    """Raise `Unsuitable` unless the algorithm makes this run whenever it has this seed."""
    if (rerun := run.rerun) is None:
        return
    draws = Draws()
    try:
        same = _same(run.trace, draws.call(lambda: rerun(Chance(run.seed))))
        replays = min(max(REPLAYED_EVENTS // draws.events, FEWEST_REPLAYS), MOST_REPLAYS)
        same = same and all(_same(run.trace, rerun(Chance(run.seed))) for _ in range(replays))
    except (Exception, SystemExit):
        same = False
    if not same:
        raise Unsuitable("randomness", "it answers the same requests in different ways")


def _same(trace: object, other: object) -> bool:
    try:
        return codec.encode(trace) == codec.encode(other)
    except (CertifyError, TypeError):  # traced states that JSON cannot hold
        return True


def doubt_about(run: Run) -> str | None:
    """`require_repeatable`, as an `Algorithm.audit`."""
    try:
        require_repeatable(run)
    except Unsuitable as error:
        return str(error)
    return None
