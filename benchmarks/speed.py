"""Prints each speed as a ratio to a peer measured in the same run, with peak memory.

    python benchmarks/speed.py [--trace WEIGHTED.csv] [--peer COMMAND] [ROW ...]

Each side runs in a fresh process, after a warm-up that imports and loads compiled code. The clock
is processor time, from opening the input to the result. The two sides must agree on the answer.
The rows that say "wall time" are of whole commands, and need an idle machine.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import nonlinear_cases as nonlinear
import paging_cases as paging
import ratio_cases as ratios
import windows_cases as windows
from wall_clock import OURS, timed

Work = Callable[[], Any]
Row = tuple[str, str, str, str]  # the work, our side, the peer's, the comparison
ENOUGH = 15
ZIPF_LENGTH, ZIPF_K = 5_000_000, 10_000


class Measured(NamedTuple):
    answer: Any
    seconds: float
    megabytes: int

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,} MB"


def _timed(work: Work, warm_up: Work | None) -> Measured:
    if warm_up:
        warm_up()
    start = time.process_time()
    answer = work()
    seconds = time.process_time() - start
    # Unlike `ru_maxrss`, this does not inherit the peak of the process that started this one.
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return Measured(answer, seconds, int(peak) // 1024)


def measure(work: Work, warm_up: Work | None = None) -> Measured:
    """The best of up to five runs, stopping once they have taken `ENOUGH` seconds."""
    runs: list[Measured] = []
    while len(runs) < 5 and sum(run.seconds for run in runs) < ENOUGH:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            runs.append(pool.submit(_timed, work, warm_up).result())
    return runs[-1]._replace(seconds=min(run.seconds for run in runs))


def _ten_times(work: Work) -> None:
    for _ in range(10):
        work()


def _against(
    name: str, ours: Any, peer: Any, peer_name: str, warm: int, tenth: int
) -> Iterator[Row]:
    """Both functions take the number of requests to read."""
    ours(warm)  # fills Numba's cache, so that no measured process compiles
    mine = measure(ours, partial(ours, warm))
    theirs = measure(peer, partial(peer, min(warm, 4000)))
    assert peer_name == "unchecked" or mine.answer == theirs.answer, (mine.answer, theirs.answer)
    faster = theirs.seconds / mine.seconds
    versus = f"{faster:.2f} times as fast" if faster >= 1 else f"{1 / faster:.2f} times as long"
    if peer_name == "unchecked":
        versus += f"; {theirs.answer / theirs.seconds:,.0f} unchecked requests a second"
    yield name, str(mine), f"{peer_name}: {theirs}", versus
    # Ten runs last as long as the whole, and so meet as much of the machine's noise.
    once, warm_up = partial(ours, tenth), partial(ours, min(warm, tenth))
    ten = measure(partial(_ten_times, once), warm_up)
    small = measure(once, warm_up)._replace(seconds=ten.seconds / 10)
    growth = (
        f"time x{mine.seconds / small.seconds:.1f}, memory x{mine.megabytes / small.megabytes:.1f}"
    )
    yield "The same on a tenth of the trace", str(small), "", f"{growth} for ten times the input"


def weighted_optimum(trace: str, zipf: str) -> Iterator[Row]:
    ours, peer = (partial(f, trace, 100) for f in (paging.our_optimum, paging.or_tools_optimum))
    yield from _against("Weighted optimum with its proof", ours, peer, "OR-Tools", 11_387, 11_387)


def unweighted_optimum(trace: str, zipf: str) -> Iterator[Row]:
    ours = partial(paging.our_optimum, zipf, ZIPF_K)
    peer, tenth = partial(paging.libcachesim_misses, "Belady", zipf, ZIPF_K), ZIPF_LENGTH // 10
    yield from _against("Unweighted optimum", ours, peer, "libcachesim Belady", tenth, tenth)


def check_lru(trace: str, zipf: str) -> Iterator[Row]:
    ours = partial(paging.our_check, "lru", zipf, ZIPF_K)
    peer, tenth = partial(paging.libcachesim_misses, "LRU", zipf, ZIPF_K), ZIPF_LENGTH // 10
    yield from _against("`check --algo lru`", ours, peer, "libcachesim LRU", tenth, tenth)


def check_mapping(trace: str, zipf: str) -> Iterator[Row]:
    work = partial(paging.our_check, "cachetools:LRUCache", zipf)
    small, large = (measure(partial(work, k, 200_000), partial(work, k, 99)) for k in (100, 20_000))
    versus = f"{large.seconds / small.seconds:.1f} times as long"
    yield "`check --algo cachetools:LRUCache`, k = 20,000", str(large), f"k = 100: {small}", versus


def large_caches(trace: str, zipf: str) -> Iterator[Row]:
    path = Path(trace).with_name("scarab-recs.trace.xz")
    if not path.exists():
        yield "large_caches", "", "", f"skipped: put {path.name} beside the --trace"
        return
    for algo in paging.CLASSIC:
        check = partial(paging.our_check, algo, str(path), form="u64be")
        warm_up = partial(check, 100_000, 400_000)
        large, small = (measure(partial(check, k), warm_up) for k in (100_000, 100))
        versus = f"{large.seconds / small.seconds:.2f} times as long"
        yield f"`check --algo {algo} --k 100000`", str(large), f"k = 100: {small}", versus


def check_wimp(trace: str, zipf: str) -> Iterator[Row]:
    ours, peer = (partial(f, "wimp", trace, 100) for f in (paging.our_check, paging.unchecked))
    yield from _against("`check --algo wimp`", ours, peer, "unchecked", 11_387, 11_387)
    check = partial(timed, "check", "--algo", "wimp", "--input", trace, "--k", 100)
    whole, tenth = check()[1], min(check("--limit", 11_387)[1] for _ in range(3))
    versus = f"{whole / tenth:.1f} times as long"
    yield "`check --algo wimp`, wall time", f"{whole:.1f} s", f"a tenth: {tenth:.1f} s", versus


def verify_wimp(trace: str, zipf: str) -> Iterator[Row]:
    stored = Path(zipf).with_name("wimp.json")
    check = partial(timed, "check", "--algo", "wimp", "--input", trace, "--limit", 10_000)
    check("--k", 16)  # fills Numba's cache
    for k in (16, 100):
        rounds = [(check("--k", k, "--out", stored), timed("verify", stored)) for _ in range(3)]
        assert all(
            found["valid"] and found["cost"] == made["cost"] for (made, _), (found, _) in rounds
        )
        theirs, mine = (min(seconds for _, seconds in side) for side in zip(*rounds, strict=True))
        work = f"`verify` of 10,000 requests of `wimp`, k = {k}, wall time"
        versus = f"{mine / theirs:.2f} times as long"
        yield work, f"{mine:.1f} s", f"`check`: {theirs:.1f} s", versus


def ratio_arc(trace: str, zipf: str) -> Iterator[Row]:
    mine = measure(ratios.our_ratio, partial(ratios.our_ratio, "arc", 4))
    theirs = measure(ratios.plain_ratio)
    assert mine.answer == theirs.answer
    versus = f"{theirs.seconds / mine.seconds:.1f} times faster"
    yield "`ratio --algo arc --k 5`", str(mine), f"plain Python: {theirs}", versus


def largest_ratios(trace: str, zipf: str) -> Iterator[Row]:
    for algo, k in ratios.LARGEST:
        mine = measure(partial(ratios.our_ratio, algo, k))
        outcome = f"proved {mine.answer}" if mine.answer else "inconclusive"
        yield f"`ratio --algo {algo} --k {k}`", str(mine), "", outcome


def arc_against_peer(peer: list[str]) -> Iterator[Row]:
    if not peer:
        yield "arc_against_peer", "", "", "skipped: give another `certify` command with --peer"
        return
    arc = partial(timed, "ratio", "--algo", "arc", "--k")
    for command in (OURS, peer):
        arc(6, command=command)  # fills Numba's cache
    (found, mine), (expected, theirs) = (arc(7, command=command) for command in (OURS, peer))
    for name in ("ratio", "additive", "states", "pairs", "edges"):
        assert found[name] == expected[name], (found, expected)
    versus = f"{theirs / mine:.1f} times as fast"
    yield "`ratio --algo arc --k 7`, wall time", f"{mine:.1f} s", f"peer: {theirs:.1f} s", versus


def false_bounds(trace: str, zipf: str) -> Iterator[Row]:
    cases = [case[:4] for case in ratios.FALSE_BOUNDS]
    mine = [measure(partial(ratios.our_refutation, *case)) for case in cases]
    theirs = [_timed(partial(ratios.hypothesis_refutation, *case, 5), None) for case in cases]
    found, peer_found = (sum(each.answer for each in side) for side in (mine, theirs))
    slowest = f"slowest {max(mine, key=lambda each: each.seconds)}"
    versus = f"{found} refuted, against {peer_found}"
    yield f"Refuting {len(cases)} false bounds", slowest, "plain Hypothesis: 5 s each", versus


def sized_pages(trace: str, zipf: str) -> Iterator[Row]:
    mine, theirs = (
        measure(*(partial(nonlinear.checked_cost, algo, length) for length in (2000, 100)))
        for algo in ("supermodular-rand", "nonlinear-det")
    )
    versus = f"{mine.seconds / theirs.seconds:.1f} times as long"
    yield "`check --algo supermodular-rand`", str(mine), f"`nonlinear-det`: {theirs}", versus


def offline_windows(trace: str, zipf: str) -> Iterator[Row]:
    warm_up = partial(windows.offline_cost, True, 100)
    unit, weighted = (measure(partial(windows.offline_cost, w), warm_up) for w in (False, True))
    versus = f"{unit.seconds / weighted.seconds:.2f} times as long"
    yield "`windows-offline` with unit weights", str(unit), f"with weights: {weighted}", versus


def papers(trace: str, zipf: str) -> Iterator[Row]:
    cores, shared, alone = os.sched_getaffinity(0), 0.0, 0.0
    for paper in ("myopic", "nonlinear", "windows", "convex"):
        check = partial(timed, "check", "--paper", paper)
        check("--examples", 1)  # fills Numba's cache
        (ours, seconds), (theirs, pinned) = check(), check(cores={min(cores)})
        assert ours == theirs and ours["verdict"] == "passed", paper
        shared, alone = shared + seconds, alone + pinned
    mine, peer = f"{shared:.1f} s on {len(cores)} cores", f"one core: {alone:.1f} s"
    yield "`check --paper`, all four, wall time", mine, peer, f"{alone / shared:.2f} times as fast"


def start_up(trace: str, zipf: str) -> Iterator[Row]:
    def best(*words: str) -> float:
        times = []
        for _ in range(15):
            start = time.perf_counter()
            subprocess.run([sys.executable, *words], check=True, capture_output=True)
            times.append(time.perf_counter() - start)
        return min(times)

    ours, peer = best("-m", "certify", "--help"), best("-c", "import numpy")
    versus = f"{ours / peer:.1f} times as long"
    yield "`certify --help`, wall time", f"{ours:.3f} s", f"`import numpy`: {peer:.3f} s", versus


ROWS = [weighted_optimum, unweighted_optimum, check_lru, ratio_arc, largest_ratios]
ROWS += [
    arc_against_peer,
    false_bounds,
    check_mapping,
    check_wimp,
    verify_wimp,
    large_caches,
    sized_pages,
    offline_windows,
    papers,
    start_up,
]


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure speed against peers.")
    parser.add_argument("rows", nargs="*", help=", ".join(row.__name__ for row in ROWS))
    beside = Path(__file__).resolve().parents[2] / "shared/data/cloudphysics-weighted.csv"
    parser.add_argument("--trace", default=str(beside), help="a CSV file of page,weight")
    parser.add_argument("--peer", default="", help="another installation's `certify` command")
    arguments = parser.parse_args()
    print("| Work | certify | Peer | Result |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        zipf = Path(folder, "zipf.oracleGeneral.bin")
        paging.write_zipf(zipf, ZIPF_LENGTH)
        for row in ROWS:
            if arguments.rows and row.__name__ not in arguments.rows:
                continue
            needs_trace = row in (weighted_optimum, check_wimp, verify_wimp)
            if needs_trace and not Path(arguments.trace).exists():
                print(f"| {row.__name__} | | | skipped: give the weighted trace with --trace |")
                continue
            peer, inputs = shlex.split(arguments.peer), (arguments.trace, str(zipf))
            for cells in row(peer) if row is arc_against_peer else row(*inputs):
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
