import gc
import json
import sys
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import hypothesis
import pytest
import typer.main

from certify.cli import app
from certify.running.stack_room import with_room
from certify.running.supervision import command, watch
from certify.search.generated import only_the_seed_decides

hypothesis.settings.register_profile(
    "tests",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("tests")


def pytest_collection_finish():
    """What is loaded by now stays, so no collection of garbage need look at it again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """A property is tried on the same inputs whichever tests ran before it."""
    item.runtest = partial(with_room, item.runtest)
    if not hypothesis.is_hypothesis_test(getattr(item, "obj", None)):
        return (yield)
    with only_the_seed_decides():
        return (yield)


@pytest.fixture
def trace_file():
    """A file of the CloudPhysics sample, from beside the checkout. Skips if it is absent."""

    def find(name):
        path = Path(__file__).parents[2] / "shared" / "data" / name
        if not path.exists():
            pytest.skip("the CloudPhysics trace is not beside the checkout")
        return str(path)

    return find


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


# Forking a process as large as pytest costs more than most commands, so only these folders do it.
WITH_WORKERS = ("campaign", "cli", "docs", "release", "running")
_program, _parser = cache(app._program), cache(typer.main.get_command)


@pytest.fixture
def cli(capsys, monkeypatch, request):
    """Runs the `certify` program in this process. Each command's parser is built only once."""
    if request.path.relative_to(Path(__file__).parent).parts[0] not in WITH_WORKERS:
        monkeypatch.setattr(command, "in_a_worker", lambda compute, *_: watch.watched(compute))
    monkeypatch.setattr(app, "_program", _program)
    monkeypatch.setattr(typer.main, "get_command", _parser)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["certify", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            app.main()
        return Finished(stop.value.code or 0, *capsys.readouterr())

    return run


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold the time, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None
