"""The sweeps that a large paging graph takes, and the check of a potential on all the cores."""

import json
import threading
from fractions import Fraction

import numpy as np
import pytest
from support.brute import limits, questions
from support.brute.paging import Paging
from support.brute.policies import Myopic, Weighted, policy

import certify
from certify.core.errors import Rejected
from certify.problems.paging.game.setting import PagingSetting
from certify.running import threads
from certify.search.graph import hubs, product
from certify.search.graph.solver import Solver

SUBJECTS = {
    "ghosts": Paging(policy(on_hit="renew", ghosts=1), "classic", 2, 2, (1,) * 5, unlimited=True),
    "forgets early": Paging(policy(warm_up=5), "classic", 3, 3, (1,) * 6, "evict", unlimited=True),
    "smaller offline": Paging(policy(), "classic", 3, 2, (1,) * 5, unlimited=True),
    "weights fetched": Paging(policy(Weighted), "weighted", 2, 2, (1, 1, 5, 5)),
    "weights evicted": Paging(policy(Weighted), "weighted", 2, 2, (2, 2, 3, 3), "evict"),
    "myopic": Paging(policy(Myopic), "myopic", 2, 2, (1, 1, 2, 2)),
}


@pytest.fixture(autouse=True)
def swept(monkeypatch):
    """Every paging graph is large, and each state is a piece. It lists the sweeps by hubs."""
    made, sweep = [], hubs.HubSweeps.sweep
    monkeypatch.setattr(hubs.HubSweeps, "sweep", lambda *given: made.append(1) or sweep(*given))
    monkeypatch.setattr(threads, "cores", lambda: 2)
    with limits.quickly(), limits.as_if_large():
        yield made


@pytest.mark.parametrize("subject", SUBJECTS.values(), ids=SUBJECTS)
def test_ratios_and_constants_agree_with_brute_force(subject, swept, tmp_path):
    path = tmp_path / "ratio.json"
    assert questions.ask_ratio(subject, path) == "proved" and swept
    questions.ask_verify(subject, path, with_code=False)
    if subject.exact:
        questions.ask_strict(subject, path, 4)


def test_the_certificate_is_the_same_compiled_and_on_any_number_of_cores(monkeypatch, tmp_path):
    stored, running = set(), threading.active_count()
    for cores, compile_from in ((1, product.COMPILE_FROM), (2, 0), (5, 0)):
        monkeypatch.setattr(product, "COMPILE_FROM", compile_from)
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        assert certify.ratio("arc", k=2, out=tmp_path / "arc.json").ratio == "3"
        stored.add((tmp_path / "arc.json").read_text())
    assert len(stored) == 1 and threading.active_count() == running


def test_each_lowered_value_is_rejected_by_the_prover_and_by_the_verifier(monkeypatch, tmp_path):
    solvers, potential, path = [], Solver.potential, tmp_path / "clock.json"
    monkeypatch.setattr(Solver, "potential", lambda self: solvers.append(self) or potential(self))
    certify.ratio("clock", k=2, out=path)
    graph, values = solvers[0].product, potential(solvers[0])
    certificate = json.loads(path.read_text())
    assert graph.check_potential(values, Fraction(3)) == 0 and certify.verify(path).valid
    assert len(graph.pieces(np.arange(len(graph.table.states)))) > 2 and values.max() > 0
    for node in np.flatnonzero(values >= 0):
        lowered = values - (np.arange(len(values)) == node)
        with pytest.raises(Rejected):
            graph.check_potential(lowered, Fraction(3))
        certificate["case"]["potential"]["values"] = lowered.tolist()
        path.write_text(json.dumps(certificate))
        assert not certify.verify(path).valid


def test_sweeps_that_overlook_offline_moves_prove_nothing(monkeypatch):
    distinct = hubs._distinct
    monkeypatch.setattr(hubs, "_distinct", lambda *given: [c[::2] for c in distinct(*given)])
    with pytest.raises(Rejected, match="does not pay"):
        certify.ratio("lru", k=3)


def test_sweeps_that_invent_offline_moves_prove_nothing(monkeypatch):
    monkeypatch.setattr(PagingSetting, "kept", lambda self, landings, moves: 0 * landings)
    with pytest.raises(AssertionError):
        certify.ratio("arc", k=2)


def test_an_error_in_either_thread_stops_the_other():
    for failing in (True, False):
        begun, both = [], threading.Barrier(2, timeout=60)

        def work(piece, failing=failing, begun=begun, both=both):
            begun.append(piece)
            if piece < 2:
                both.wait()
            if (threading.current_thread() is threading.main_thread()) == failing:
                raise KeyboardInterrupt
            threading.Event().wait(0.01)

        with pytest.raises(KeyboardInterrupt):
            threads.side_by_side(work, range(5000))
        assert len(begun) < 5000
