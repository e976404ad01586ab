"""Variants of installed algorithms: what a subclass inherits, and what `--like` adds.

`verify` and `report` need `--like` only where it changes how the class is built: for a reduction
that is no subclass, or a class inside `wimp-det-pow2` or `wimp-rand-pow2`.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from certify.core.errors import CertifyError
from certify.core.problem import Algorithm
from certify.running import registry

_GATHERS = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD


def class_in(build: Any) -> Any:
    """The class that a `build` makes. A wrapper is a `partial`, or a dataclass with a `policy`."""
    if isinstance(build, partial):
        return class_in(build.func)
    return build if isinstance(build, type) else getattr(build, "policy", build)


def parent_of(kind: object, like: Algorithm | None = None) -> Algorithm | None:
    """The installed algorithm whose class is this one or its nearest base. Where algorithms share
    a class, `like` chooses."""
    for base in kind.__mro__ if isinstance(kind, type) else ():
        found = [each for each in registry.near(base.__module__) if class_in(each.build) is base]
        if found:
            return like if like in found else found[0]
    return None


def inherit(own: Algorithm, parent: Algorithm) -> Algorithm:
    """A subclass with its parent's problem, randomness and configuration."""
    kind, taken = own.build, inspect.signature(own.build).parameters
    passes_on = any(each.kind is each.VAR_KEYWORD for each in taken.values())
    same = ("chance" in taken) == ("chance" in inspect.signature(class_in(parent.build)).parameters)
    randomized = parent.randomized if same or (passes_on and not own.randomized) else own.randomized
    return replace(
        own,
        problem=parent.problem,
        build=_around(kind, parent.build),
        randomized=randomized,
        configure=parent.configure,
    )


def is_told_otherwise(kind: Any, parent: Algorithm) -> bool:
    """Whether a subclass of a cache policy asks for other information than its parent does."""
    adopt = parent.problem.adopt
    if adopt is None or not hasattr(kind, "request"):
        return False
    if any(each.kind in _GATHERS for each in inspect.signature(kind.request).parameters.values()):
        return False
    return adopt(kind)[0] is not adopt(class_in(parent.build))[0]


def alike(algorithm: Algorithm, model: Algorithm) -> Algorithm:
    """The algorithm as a variant of `model`, whose claims it must then meet."""
    kind, problem = algorithm.build, model.problem
    # The myopic models call a policy alike, and differ in the order that they show it.
    myopic = algorithm.problem.name == "myopic-paging" and problem.name.endswith("-myopic-paging")
    if algorithm.problem is not problem and not myopic:
        raise CertifyError(
            f"--like {model.name} needs an algorithm for {problem.name}, but {algorithm.name} is "
            f"for {algorithm.problem.name}. Subclass {class_in(model.build).__name__}, or write "
            "it for the same problem"
        )
    if isinstance(kind, type) and not algorithm.configure:
        if model.configure and _is_reduction(kind, model):
            algorithm = inherit(algorithm, model)
        elif isinstance(model.build, partial):
            inner = [kind if _extends(kind, each) else each for each in model.build.args]
            if kind in inner:
                build = partial(model.build.func, *inner, **model.build.keywords)
                algorithm = replace(algorithm, build=build)
    return replace(algorithm, problem=problem, variant_of=model.name)


def _extends(kind: type, other: object) -> bool:
    return isinstance(other, type) and issubclass(kind, other)


def _is_reduction(kind: type, model: Algorithm) -> bool:
    return hasattr(model.build, "policy") or "base" in inspect.signature(kind).parameters


def _around(kind: Callable[..., Any], build: Any) -> Callable[..., Any]:
    """`build`, with this class in place of its own. A subclass that has settled an argument for
    itself is not given it."""
    if isinstance(build, type):
        return kind
    if not isinstance(build, partial):
        wrapper: Callable[..., Any] = replace(build, policy=kind)
        return wrapper
    signature = inspect.signature(kind).parameters
    inherited = inspect.signature(build.func).parameters
    if any(each.kind in _GATHERS for each in signature.values()):
        return partial(kind, *build.args, **build.keywords)
    leading = zip(inherited, build.args, strict=False)
    keywords = {name: value for name, value in build.keywords.items() if name in signature}
    return partial(kind, *(value for name, value in leading if name in signature), **keywords)
