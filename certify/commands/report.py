"""`certify report`."""

import os
import re
from pathlib import Path

from certify.certificates.store import check_output, read_certificate, write_atomically
from certify.certificates.verify_runs import CheckedRun
from certify.commands.verify import lent_algorithm, verify_data
from certify.core.arguments import whole_number
from certify.core.errors import CertifyError
from certify.core.problem import Options, Problem
from certify.core.results import Result
from certify.formats.source import FilePath, place_of
from certify.reports import stored_best, stored_bounds, stored_runs
from certify.reports.exhibit import Exhibit
from certify.reports.latex import render_latex
from certify.reports.regression import render_regression
from certify.reports.replay_trace import check_length, render_trace
from certify.running.supervision.command import supervised

MOST_DRAWN = 8  # runs
MOST_STEPS = 400


class ReportResult(Result, kw_only=True, omit_defaults=True):
    """The verifier's finding, and the files written. An invalid certificate gets only a page
    that gives the `reason`."""

    valid: bool
    files: list[str]
    scope: str | None = None
    reason: str | None = None
    note: str | None = None  # what an exported trace holds, and how to replay it


@supervised
def report(
    certificate: FilePath,
    *,
    out: FilePath | None = None,
    latex: FilePath | None = None,
    pytest: FilePath | None = None,
    algo: object = None,
    against: object = None,
    claim: object = None,
    base: str | None = None,
    objective: object = None,
    like: str | None = None,
    problem: Problem | str | None = None,
    run: int | None = None,
    steps: str | None = None,
    trace: FilePath | None = None,
    length: int | None = None,
    timeout: str | float | None = None,
) -> ReportResult:
    """Verify a certificate, then write an HTML page to `out`, or export its witness.

    `algo`, `against`, `claim`, `base`, `objective`, `like` and `problem` are as for `verify`. `run`
    picks one of the stored runs, and `steps`, such as `"100..160"`, the steps to show in detail.
    `trace` gets the witness as one id a line, with its cycle repeated to `length` requests.

    The runs that are drawn are checked a second time, so this takes about twice as long as
    `verify`. A sweep's runs are drawn only if they fail, or with `run`. Drawing the witness of a
    problem of your own needs `algo`.
    """
    targets = [os.fspath(each) for each in (out, latex, pytest, trace) if each is not None]
    if not targets:
        raise CertifyError(
            "say what to write, with --out report.html, --latex, --pytest or --trace"
        )
    for target in targets:
        claims = claim if isinstance(claim, list | tuple) else [claim]
        check_output(target, certificate, algo, against, base, objective, problem, *claims)
    if len(set(map(os.path.realpath, targets))) < len(targets):
        raise CertifyError("--out, --latex, --pytest and --trace must name different files")
    whole_number("--run", run)
    whole_number("--length", length)
    check_length(trace, length)
    window = None if steps is None else _parse_steps(steps)
    place, data = place_of(os.fspath(certificate)), read_certificate(certificate)
    is_best = data.get("kind") == "best"
    if is_best and (latex or pytest or trace or run or window):
        raise CertifyError(f"{place} holds two strategies and no run or witness; give --out alone")
    is_relative = data.get("kind") == "relative"
    if is_relative and (latex or pytest or run or window):
        raise CertifyError(f"{place} compares two policies; give only --trace or --out")
    options = Options(base=base, objective=objective, like=like)
    algorithm = lent_algorithm(algo, claim, options)
    checked: list[CheckedRun] = []
    rival = lent_algorithm(against, None, Options(base=base))
    verified = verify_data(data, place, algorithm, options, checked, problem, rival)
    exhibits: list[Exhibit] = []
    if verified.valid and data["kind"] == "runs":
        exhibits = stored_runs.exhibits_of(checked)
    elif verified.valid and not (is_best or is_relative):
        exhibits = stored_bounds.exhibits_of(data, place, algorithm, verified)
    chosen = sorted(exhibits, key=lambda each: not each.refutes)
    if verified.valid and run is not None:
        if run > len(exhibits):
            raise CertifyError(f"--run: {place} has no run {run}; it holds {len(exhibits)}")
        chosen = [exhibits[run - 1]]
    shown = [each for each in chosen if each.refutes or run or window or not verified.cases]
    if window and chosen:
        chosen = shown = chosen[:1]
        chosen[0].steps = window
    if verified.valid and data["kind"] == "runs" and (out or latex):
        for each in [*chosen[:1] * bool(latex), *shown[:MOST_DRAWN]]:
            stored_runs.add_series(each)
    texts: dict[str, str] = {}
    note = None
    if verified.valid and trace is not None:
        first = chosen[0] if chosen else None
        named_problem = first.run.problem.name if first else stored_bounds.problem_of(data)
        texts[os.fspath(trace)], note = render_trace(
            verified.witness, first, named_problem, length, place
        )
        note += f"\n{stored_bounds.rival_sizes(data)}" if is_relative else ""
    needs_code = verified.witness and not exhibits and algorithm is None
    lack = "needs --algo to replay its witness" if needs_code else "holds no witness to replay"
    if verified.valid and latex is not None:
        if not chosen:
            raise CertifyError(f"--latex: {place} {lack}")
        texts[os.fspath(latex)] = render_latex(chosen[0])
    if verified.valid and pytest is not None:
        witnesses = [each for each in chosen if each.refutes or each.cycle]
        if not witnesses:
            raise CertifyError(f"--pytest: {place} {lack}")
        given = {"algo": algo, "like": like, "base": base, "objective": objective}
        named = {flag: value for flag, value in given.items() if isinstance(value, str)}
        texts[os.fspath(pytest)] = render_regression(witnesses, named)
    if out is not None:
        from certify.reports.page import render_page

        bounded = verified.valid and data["kind"] in ("ratio", "bound")
        compared = verified.valid and is_relative
        tables = stored_bounds.relative_tables(data) if compared else []
        page = render_page(
            Path(place).name,
            data["algorithm"] if bounded or compared else None,
            verified,
            exhibits,
            shown[:MOST_DRAWN],
            stored_bounds.tables_of(data, with_code=algorithm is not None) if bounded else tables,
            with_code=algorithm is not None,
            best=stored_best.sides_of(data) if verified.valid and is_best else None,
        )
        texts = {os.fspath(out): page, **texts}
    for target, text in texts.items():
        write_atomically(target, text.encode())
    return ReportResult(
        verdict=verified.verdict,
        valid=verified.valid,
        files=list(texts),
        scope=verified.scope,
        reason=verified.reason,
        note=note,
    )


def _parse_steps(steps: str) -> range:
    found = re.fullmatch(r"\s*([0-9]{1,12})\.\.([0-9]{1,12})\s*", str(steps))
    window = range(int(found[1]), int(found[2]) + 1) if found else range(0)
    if not 0 < len(window) <= MOST_STEPS or window.start < 1:
        raise CertifyError(
            f"--steps must be a range such as 100..160, of at most {MOST_STEPS} steps from 1 on"
        )
    return window
