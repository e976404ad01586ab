"""When an object's `canonical_state()` may stand for all that it holds.

The method is a promise about the code of the class that defines it. It says nothing of a subclass
that changes that code, nor of other code that reaches into the object.

So a subclass that adds or overrides a method or a constant is read whole, unless it defines the
method again. A wrapper may call the object's `request`, but needs a method of its own to read more.
"""

from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType
from typing import Any

from certify.running.audit.causes import Unsuitable, is_library

METHOD = "canonical_state"
ANY_NAME = "*"  # what `getattr` and `vars` may read

# A subclass may set these and still move as its base does.
_DECLARATIONS = {"problem", "claims", "trace", "guarantee", "_abc_impl"}


def _is_behaviour(name: str, value: object) -> bool:
    if name.startswith("__") and name.endswith("__"):
        return callable(value) or isinstance(value, classmethod | property)
    return name not in _DECLARATIONS


@cache
def outgrown(kind: type) -> str | None:
    """Why the method that this class inherits does not speak for it, if it does not."""
    owner = next((each for each in kind.__mro__ if METHOD in vars(each)), kind)
    for added in kind.__mro__:
        if added not in owner.__mro__ and not is_library(added.__module__):
            for name, value in vars(added).items():
                if _is_behaviour(name, value):
                    return (
                        f"The {METHOD}() of {owner.__name__} is not used for {kind.__name__}, "
                        f"as {added.__name__} defines {name}"
                    )
    return None


def summarises(value: Any) -> bool:
    kind: type = type(value)
    if not hasattr(kind, METHOD) or outgrown(kind):
        return False
    # A method may have been replaced on the object, by code other than its class's.
    return all(
        getattr(held, "__code__", None) in _code_of(kind)
        for name, held in (vars(value).items() if kind.__dictoffset__ else ())
        if callable(getattr(kind, name, None))
    )


def _within(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _within(constant)


@cache
def _code_of(kind: type) -> frozenset[CodeType]:
    members = [member for each in kind.__mro__ for member in vars(each).values()]
    functions = [getattr(each, "fget", getattr(each, "__func__", each)) for each in members]
    return frozenset(
        code for each in functions if type(each) is FunctionType for code in _within(each.__code__)
    )


class Reach:
    """Compares the objects that are summarised inside another with what other code reads."""

    def __init__(self) -> None:
        self._hidden: dict[type, set[str]] = {}
        self._read: dict[CodeType, frozenset[str]] = {}

    def note_part(self, part: Any, attributes: set[str]) -> None:
        """The summary of a whole algorithm speaks for its `request` alone."""
        kind = type(part)
        if kind not in self._hidden or not attributes <= self._hidden[kind]:
            hidden = self._hidden.setdefault(kind, {ANY_NAME})
            hidden |= attributes
            if hasattr(kind, "request"):
                hidden |= {*dir(kind)} - {*dir(object), "request", METHOD}
            self._compare()

    def note_code(self, code: CodeType, names: frozenset[str]) -> None:
        self._read[code] = names
        self._compare()

    def _compare(self) -> None:
        for kind, hidden in self._hidden.items():
            for code, names in self._read.items():
                if (read := names & hidden) and code not in _code_of(kind):
                    what = min(read).replace(ANY_NAME, "any attribute")
                    raise Unsuitable(
                        "opaque state",
                        f"{code.co_qualname} may use {what} of the {kind.__name__} that it holds, "
                        f"which {kind.__name__}.{METHOD}() need not cover. Give the outer class "
                        f"a {METHOD}() of its own",
                    )
