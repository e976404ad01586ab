"""Writes a certificate that holds potentials, unless they are more than `verify` will check."""

from collections.abc import Iterable

from certify.certificates.store import write_certificate
from certify.certificates.tables import potential
from certify.core.errors import CertifyError
from certify.formats.source import FilePath
from certify.problems.games.setting import GameSetting
from certify.problems.table import Table
from certify.running.supervision.command import fail_after_the_result
from certify.search.cases import Case


def write_with_cases(out: FilePath, certificate: object, cases: Iterable[Case]) -> None:
    tables = [case.table for case in cases if case.potential and not case.potential.adaptive]
    if max(map(_edges, tables), default=0) <= potential.MAX_EDGES:
        write_certificate(out, certificate)
    else:
        cause = f"its potential has more than the limit of {potential.MAX_EDGES:,} edges"
        fail_after_the_result(CertifyError(f"{out}: cannot write the certificate: {cause}"))


def _edges(table: Table) -> int:
    """As docs/tables.md counts them."""
    setting, moving = table.setting, [state for state in table.states if state.moves]
    if isinstance(setting, GameSetting):
        return setting.edge_count(0) * len(moving)
    return sum(
        len(state.moves) * setting.size(state.pages) * (min(setting.opt_k, state.pages) + 2)
        for state in moving
    )
