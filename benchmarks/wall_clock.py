"""Times whole commands by the wall clock, for work that uses more than one core."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

OURS = (sys.executable, "-m", "certify")


def timed(
    *words: object, command: Sequence[str] = OURS, cores: set[int] | None = None
) -> tuple[Any, float]:
    """The command's JSON, and its seconds on these cores, or else on all."""
    line, start = [*command, *map(str, words), "--json"], time.perf_counter()
    pin = partial(os.sched_setaffinity, 0, cores) if cores else None
    done = subprocess.run(line, capture_output=True, check=False, preexec_fn=pin)
    assert done.stdout, done.stderr
    return json.loads(done.stdout), time.perf_counter() - start
