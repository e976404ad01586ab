"""`certify fuzz`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

from certify.campaign.corpus import DEFAULT_FOLDER, Corpus
from certify.campaign.driver import Driver
from certify.campaign.ledger import Lane, Ledger
from certify.campaign.messages import Report
from certify.campaign.outputs import Outputs
from certify.campaign.pools import open_pool, require_sandboxes
from certify.campaign.results import FuzzClaim, FuzzResult
from certify.campaign.schedule import Schedule
from certify.campaign.selection import Selection, targets
from certify.certificates.store import check_output
from certify.core.arguments import Settings, options_among, whole_number
from certify.core.errors import CertifyError
from certify.core.exact import Real
from certify.formats.source import FilePath
from certify.problems.unused import say_unused
from certify.running import progress
from certify.running.supervision.command import parse_timeout, time_left
from certify.running.user_code import name_of
from certify.search.coverage import feasibility_note

DEFAULT_TIME = "1m"
MAX_JOBS = 4096


def fuzz(
    algo: object = None,
    *,
    paper: str | None = None,
    claim: object = None,
    as_printed: bool = False,
    like: str | None = None,
    time: str | float | None = None,
    examples: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: str | float | None = None,
    corpus: FilePath = DEFAULT_FOLDER,
    junit: FilePath | None = None,
    out: FilePath | None = None,
    seed: int = 0,
    k: int | None = None,
    set: Settings = None,
    limit: int | None = None,
    weights: str | Sequence[Real | str] | None = None,
    pages_per_class: int | None = None,
    cost: Literal["fetch", "evict"] | None = None,
    bypass: bool = False,
    objective: object = None,
    base: str | None = None,
    on_finding: Callable[[FuzzClaim], object] | None = None,
) -> FuzzResult:
    """Search for counterexamples on every core, or on a Dask cluster, and save what is found.

    `algo` and `claim` take one or a list. With nothing named it searches all that is installed.
    It ends after `time` or `examples`, whichever comes first, and on Ctrl-C it returns what it has.

    `examples` counts the inputs of the whole campaign. A class must have a name at the top level of
    a file. `on_finding` is called with each finding. `out` gets one certificate, with every witness
    and every other claim's tightest run.

    A hang or a crash is a finding that ends the search of those claims. A claim whose check
    crashes, or takes two minutes, is inconclusive. A batch whose process is killed from outside is
    run again, and an input that is fatal twice is a finding. A saved finding that cannot be read
    stops the command. So does a full disk, and the findings are then printed in full.

    Findings repeat for a seed only if the algorithm keeps no state between runs. How far a hang is
    shrunk can depend on the load, and with `time` all depends on how much gets done.
    """
    require_sandboxes()
    whole_number("--examples", examples)
    whole_number("--jobs", jobs)
    if jobs and jobs > MAX_JOBS:
        raise CertifyError(f"--jobs must be at most {MAX_JOBS}")
    time = time_left(DEFAULT_TIME if time is None and examples is None else time)
    options = options_among(locals(), objective=objective and name_of(objective))
    if like is not None and not algo:
        raise CertifyError(f"--like {like} needs --algo, to say what is compared with it")
    selection = Selection(
        algos=_names(algo),
        paper=paper,
        claims=_names(claim),
        as_printed=as_printed,
        options=replace(options, deadline=None),
        timeout=parse_timeout(timeout),
    )
    specs = [*selection.algos, *selection.claims, *options.replay_flags[1::2]]
    check_output(junit, out, *specs)
    check_output(out, *specs)
    lanes = _lanes(selection, corpus)
    planned = [lane.target.job for lane in lanes]
    say_unused(options, [job.problem for job in planned], [job.algorithm for job in planned])
    outputs = Outputs(lanes, seed, junit, out, on_finding)
    outputs.start()

    def absorb(lane: Lane, report: Report) -> None:
        outputs.absorb(lane, report)
        driver.stop = driver.stop or outputs.unwritable

    schedule = Schedule(selection, lanes, examples or math.inf, certify_all=out is not None)
    try:
        with open_pool(jobs, scheduler, specs) as pool:
            driver = Driver(schedule, pool, options.deadline, examples is not None, absorb)
            driver.run()
    finally:
        progress.clear()
    result = outputs.finish(driver.stop)
    if all(lane.refused for lane in lanes) and not result.findings:
        raise CertifyError(lanes[0].doubt)
    result.note = feasibility_note([lane.target.job for lane in lanes])
    return result


def _names(given: Any) -> tuple[str, ...]:
    several = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return tuple(dict.fromkeys(map(name_of, several)))


def _lanes(selection: Selection, folder: FilePath) -> list[Lane]:
    lanes: list[Lane] = []
    for target in targets(selection):
        if lanes and lanes[-1].target.job is target.job:
            lanes.append(Lane(target, lanes[-1].ledger))
        else:
            lanes.append(Lane(target, Ledger(Corpus(folder, target.job, selection.options))))
    if not lanes:
        raise CertifyError("there is no claim to check")
    return lanes
