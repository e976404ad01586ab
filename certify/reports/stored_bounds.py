"""The witness and the figures of a verified `ratio` or `bound` certificate."""

from typing import Any

from certify.certificates.relative import between
from certify.certificates.runs import StoredRun, certificate_of
from certify.certificates.tables.case import check_case
from certify.certificates.tables.relative import check_relative
from certify.certificates.verdict import VerifyResult
from certify.certificates.verify_case import setting_text
from certify.certificates.verify_runs import CheckedRun, restore
from certify.core import codec
from certify.core.exact import to_text
from certify.core.problem import Algorithm, Options
from certify.core.record import optimum_fields
from certify.core.run import play
from certify.problems.games.choice import on_instance
from certify.problems.games.setting import GameSetting
from certify.proofs.conjectured_bound import offline_instance
from certify.reports.exhibit import Exhibit, caches_of
from certify.reports.replayed import LAPS, stored_run
from certify.reports.stored_runs import exhibit_of, totals_of
from certify.search.cases import Case, stored_case


def _cases(data: dict[str, Any]) -> list[dict[str, Any]]:
    return list(filter(None, [data.get("case"), *data.get("proofs", []), data.get("cycle")]))


def problem_of(data: dict[str, Any]) -> str:
    """The name of the problem that the tables are for. Only a game's setting has one."""
    names = (case["table"]["setting"].get("problem") for case in _cases(data))
    return next(names, None) or "paging"


def tables_of(data: dict[str, Any], *, with_code: bool) -> list[dict[str, str]]:
    """For each transition table: its size, what its cycle costs and what its potential proves."""
    rows = []
    for case in _cases(data):
        table, lap, _ = check_case(case | {"potential": None}, strict=data.get("strict", False))
        row = {
            "case": setting_text(table.setting, with_code=with_code),
            "states": f"{len(table.states):,}",
        }
        if lap:
            online, offline = map(to_text, lap)
            if steps := len(case["witness"]["cycle"]):
                row["the cycle costs"] = f"{online} against {offline}, every {steps} requests"
            else:
                row["the witness costs"] = f"{online} against {offline}"
        if proof := case.get("potential"):
            form = "ALG <= {} * OPT + {}" if table.sign > 0 else "ALG >= {} * OPT - {}"
            row["the potential proves"] = form.format(proof["slope"], proof["additive"])
        rows.append(row)
    return rows


def exhibits_of(
    data: dict[str, Any], place: str, algorithm: Algorithm | None, verified: VerifyResult
) -> list[Exhibit]:
    """The witness, if there is one. That of a game can be drawn only by running the algorithm."""
    cases = list(map(stored_case, _cases(data)[:1]))
    stored = stored_run(data, place) or (_played(cases[0], algorithm) if cases else None)
    if stored is None:
        return []
    run = restore(stored, place, algorithm)[0]
    exhibit = exhibit_of(1, CheckedRun(stored, run, {}))
    exhibit.refutes = verified.verdict == "refuted"
    if (witness := verified.witness) and witness.cycle:
        exhibit.cycle = range(len(witness.prefix) + 1, len(witness.prefix + witness.cycle) + 1)
    h = getattr(cases[0].table.setting, "opt_k", None) if cases else data.get("opt_k")
    if h and h != run.instance.k:
        rival = play(run.problem, None, offline_instance(run.instance, h), run.seed)
        totals = totals_of(cost=stored.cost, **optimum_fields(rival.opt))
        exhibit.opt_k, exhibit.totals, exhibit.caches = h, totals, caches_of(run, rival)
    return [exhibit]


def _played(case: Case, algorithm: Algorithm | None) -> StoredRun | None:
    setting = case.table.setting
    if not (case.witness and isinstance(setting, GameSetting) and algorithm):
        return None
    algorithm = on_instance(algorithm, setting.instance, Options(k=setting.k))
    if algorithm.problem.game is None:
        return None
    chosen = tuple((name, (int(setting.parameters[name]),)) for name in algorithm.problem.ranges)
    game = algorithm.problem.game(Options(k=setting.k, set=chosen))
    instance = game.instance([game.requests[index] for index in case.witness.requests(LAPS)])
    stored = certificate_of([(play(algorithm.problem, algorithm, instance, 0), [])]).runs[0]
    return codec.convert(codec.to_plain(stored), StoredRun, "the witness")


def relative_tables(data: dict[str, Any]) -> list[dict[str, str]]:
    """As `tables_of`, for a `relative` certificate."""
    rows = []
    for case in data["cases"]:
        first, second, witness, lap, _ = check_relative(case | {"potential": None})
        row = {"case": f"{data['algorithm']} at {first.k} against {data['against']} at {second.k}"}
        row["states"] = " and ".join(f"{len(table['states']):,}" for table in case["tables"])
        if lap and witness:
            every = f", every {len(witness.cycle)} requests" * bool(witness.cycle)
            row["the witness costs"] = " against ".join(map(to_text, lap)) + every
        if proof := case.get("potential"):
            statement = f"ALG <= {proof['slope']} * OPT + {proof['additive']}"
            row["the potential proves"] = between(statement, data["algorithm"], data["against"])
        rows.append(row)
    return rows


def rival_sizes(data: dict[str, Any]) -> str:
    """How to replay the witness of a `relative` certificate."""
    first, second = (table["setting"] for table in data["cases"][0]["tables"])
    pages = " and ".join(map(str, dict.fromkeys([first["k"], second["k"]])))
    sizes = f"Replay it in empty caches of {pages} pages, each of size 1."
    return sizes + "\nThe pages' weights are not in the file." * (len(first["weights"]) > 1)
