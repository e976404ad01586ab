"""Times whole commands by the wall clock, for work that uses more than one core."""

import json
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Any

OURS = (sys.executable, "-m", "certify")


def timed(*words: object, command: Sequence[str] = OURS) -> tuple[Any, float]:
    """The command's JSON, and its seconds."""
    start = time.perf_counter()
    done = subprocess.run([*command, *map(str, words), "--json"], capture_output=True, check=True)
    return json.loads(done.stdout), time.perf_counter() - start
