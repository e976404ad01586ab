import gzip
import json
import random
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support.editing import edited, failure
from support.sizes import long, sizes, some_fixed_inputs

import certify
from certify.algorithms.myopic import wimp
from certify.algorithms.myopic.wimp_flow import flow
from certify.core.checker import check_run
from certify.core.run import play
from certify.problems.paging.instance import PagingInstance
from certify.properties.myopic.potentials import drain_rates
from certify.properties.myopic.wimp import inequalities, ledger, motion, replay, replayed
from certify.properties.myopic.wimp.trajectory import Paths, Rates, integrate
from certify.running import copies, registry

WIMP = registry.algorithms()["wimp"]
NO_TWO = ("rates.drain if inside else 0.0", "1.0 if inside else 0.0")


def sample(length=60, k=5, seed=1):
    draw = random.Random(seed)
    requests = [min(draw.randrange(18), draw.randrange(18)) for _ in range(length)]
    return PagingInstance(k=k, weights=[1, 3, 8] * 6, requests=requests)


def run_of(instance):
    return play(WIMP.problem, WIMP, instance, 0)


def verdict(name, run):
    claim = registry.claims()[f"myopic/wimp-{name}"]
    return check_run([claim], run)[claim].verdict


@pytest.mark.parametrize(("stride", "fewer"), [(3, ["--examples", 8]), long(1, [])])
def test_the_default_check_passes_with_no_vacuous_claim(stride, fewer, cli):
    with some_fixed_inputs(stride):
        finished = cli("check", "--algo", "wimp", "--json", *fewer)
    assert finished.status == 0
    assert {claim["verdict"] for claim in finished.json["claims"]} == {"passed"}
    theta = next(each for each in finished.json["claims"] if each["id"] == "myopic/wimp-theta")
    assert 15 < float(theta["observed_constant"]) < float(theta["claimed_constant"])


@given(
    st.lists(st.tuples(st.floats(1e-3, 50), st.floats(1, 100)), max_size=5),
    st.floats(0.3, 5),
    st.sampled_from([0.0, 2.0]),
)
def test_the_closed_form_agrees_with_scipy(others, first, drain):
    rho, w = np.array([(first, 1.0), *others]).T

    def rates(_, rho):
        shares = (rho + rho.mean()) / w
        return shares / shares.sum() - drain * (np.arange(len(w)) == 0)

    expected = solve_ivp(rates, (0, 1 / 8), rho, "DOP853", rtol=1e-12, atol=1e-13).y[:, -1]
    assert flow(rho.tolist(), w.tolist(), 0, drain, 1 / 8) == pytest.approx(expected, abs=1e-9)


def test_paths_of_different_lengths_are_integrated_together_as_scipy_does_each():
    draw, w = np.random.default_rng(0), np.array([1.0, 3.0, 40.0])
    x, rho = draw.uniform(1, 9, (3, 30)), 10 ** draw.uniform(-0.3, 1.5, (3, 30))
    times = draw.choice([0, 1e-6, -1 / 64, 1 / 8], 30)
    paths = Paths(x, rho, draw.integers(3, size=30), draw.random(30) < 0.5, times)
    found = np.vstack(integrate(w.tolist(), Rates(1 / 3, 2.0, 1.0), paths)[:2])

    def rates(_, state, r, inside):
        shares, own = (state[3:] + state[3:].mean()) / w, np.arange(3) == r
        return [*(own - shares / shares.sum()), *(shares / shares.sum() - 2 * inside * own)]

    for n, (start, *mode) in enumerate(zip(np.vstack((x, rho)).T, *paths[2:4], strict=True)):
        solved = solve_ivp(rates, (0, times[n]), start, "DOP853", args=mode, rtol=1e-12, atol=1e-13)
        assert found[:, n] == pytest.approx(solved.y[:, -1], abs=1e-8)


@pytest.mark.parametrize("batch", [1, 40, motion.BATCH])
@pytest.mark.parametrize(("entry", "kind"), [(2, ledger.X_RATE), (-1, ledger.RHO_RATE)])
def test_a_piece_that_ends_elsewhere_is_found_at_its_step(batch, entry, kind, monkeypatch):
    monkeypatch.setattr(motion, "BATCH", batch)
    run = run_of(sample(k=4))
    states = run.trace.states
    pieces = sum(len(state["pieces"]) for state in states) // 8
    assert replayed.as_declared(run).ledger[kind][ledger.COUNT] == 3 * pieces
    step = next(t for t in range(30, 60) if len(states[t - 1]["pieces"]))
    run = run_of(sample(k=4))
    run.trace.states[step - 1]["pieces"][entry] += 1e-5
    found = replayed.as_declared(run)
    assert found.departure([kind]) == (step, kind)
    assert found.ledger[kind][ledger.LHS] == pytest.approx(1e-5, abs=1e-8)


def test_high_precision_stops_once_it_has_confirmed_what_fails():
    run = run_of(sample(k=4))
    floats = replayed.on_its_own_motion(run)
    failed = [each for each in range(ledger.KINDS) if ledger.is_violated(floats.ledger, each)]
    assert failed == [ledger.SCATTER_IDLE]  # the slip in Lemma 23
    step = floats.departure(failed)[0]
    precise = replayed.on_its_own_motion(run.at_high_precision())
    assert precise.departure(failed)[0] == step == len(precise.table) - 1 < 60
    assert precise.table.astype(float) == pytest.approx(floats.table[: step + 1])
    # What fails only in floats decides nothing, so the replay must go on to the end.
    floats.ledger[ledger.PHI][ledger.EXCESS], floats.ledger[ledger.PHI][ledger.STEP] = 1, 3
    precise = replayed._confirmed(run.at_high_precision(), floats)
    assert len(precise.table) == 61 and not ledger.is_violated(precise.ledger, ledger.PHI)


def test_lambda_and_scatter_agree_with_their_definitions(monkeypatch):
    """R_iu is kept literally here, as the list of all that the pointer has crossed."""
    crossed, compared = {}, []
    finish, check = replay.finish_crossing, replay.check_rates

    def finish_crossing(history, clock):
        crossed.setdefault(id(history), []).append(history.crossed[0])
        finish(history, clock)

    def literal(state, i, y):
        history, x, rho = state.histories[i], state.x[i], state.rho[i]
        spans = [(q - 1, q) for q in crossed.get(id(history), [])]
        if history.crossed[0]:
            spans.append((history.crossed[0] - 1, history.totals[1]))
        total = above = 0
        for low, high in zip(history.ends[::2], history.ends[1::2], strict=True):
            cuts = sorted(
                {low, high, *(c for c in [*range(40), history.totals[1]] if low < c < high)}
            )
            for a, b in zip(cuts, cuts[1:], strict=False):  # noqa: RUF007
                u = (a + b) / 2
                visits = [n for n, (s, e) in enumerate(spans) if s < u <= e]
                since = dict(sorted(spans[visits[-1] + 1 :])) if visits else {0: x}
                m = sum(max(0, min(e, x) - max(s, y)) for s, e in since.items())
                total += (b - a) * m / (rho + (rho + m) / len(state.x))
                above += (b - a) * (u >= y)
        return state.weights[i] * total, state.weights[i] * (above + max(x - y, 0))

    def check_rates(ledger, state, ln, y, *rest):
        for i in range(len(y)):
            found = inequalities.terms(state, i, y[i])
            assert (found[1], found[3]) == pytest.approx(literal(state, i, y[i]), abs=1e-8)
            compared.append(found[1])
        check(ledger, state, ln, y, *rest)

    monkeypatch.setattr(replay, "finish_crossing", finish_crossing)
    monkeypatch.setattr(replay, "check_rates", check_rates)
    replayed.replayed(run_of(sample(k=8)))
    assert sum(value > 0.1 for value in compared) > 50


def test_the_rates_are_the_derivatives_of_the_potentials(monkeypatch):
    from certify.properties.myopic.wimp.rules import move

    starts, errors, h = [], [], 1e-7

    def remember(*arguments):
        starts.append(move(*arguments))
        return starts[-1]

    def check_rates(_, state, ln, y, r, q, inside):
        later = deepcopy(state)
        start = (np.array([each]).T for each in (state.x, state.rho))
        path = Paths(*start, *np.array([[r]]), np.array([inside]), np.array([h]))
        x, rho = (each[:, 0] for each in integrate(state.weights, state.rule, path)[:2])
        move(
            ledger.new_ledger(0.0),
            later,
            r,
            state.histories[r].totals[1] + 8 * h,
            starts[-1],
            x,
            rho,
        )
        after, before = (inequalities.against(each, y) for each in (later, state))
        change = np.subtract(after.total[0], before.total[0])
        drains = drain_rates(state.weights, state.rho)[0]
        errors.append(np.abs(change / h - inequalities.rates(state, drains, y, r, inside)).max())

    monkeypatch.setattr(replay, "move", remember)
    monkeypatch.setattr(replay, "check_rates", check_rates)
    replayed.replayed(run_of(sample(250, k=8)))
    assert len(errors) > 200 and max(errors) < 1e-3


@pytest.mark.parametrize(("gap", "length"), [(9e-10, 9e-10), (1.67e-9, 8.04e-9), (5e-9, 4e-8)])
def test_the_pointer_may_cross_a_gap_that_is_only_a_sliver(gap, length):
    """By rounding, the algorithm may take the gap to be somewhat longer than the checker does."""
    from certify.properties.myopic.wimp import history, rules

    sets = history.new_history(2.0, 2.0, 3, 6)
    sets.ends[:] = [2.0, 3 - gap, 3.0, 4.0]
    state = inequalities.State([1.0], [2.0], [2.0], [sets], Rates(1.0, 2.0, 1.0))
    history.start_crossing(sets, 3)
    history.advance(sets, 3 - gap)
    notes, fill_from = ledger.new_ledger(0.0), 3 - gap
    for p in (3 - gap + length / 2, 3 - gap + length):
        fill_from = rules.move(notes, state, 0, p, fill_from, [2.0], [2.0])
    assert notes[ledger.FILL][ledger.COUNT] == 2
    assert not any(ledger.is_violated(notes, each) for each in (ledger.FILL, ledger.MODE))


@pytest.mark.parametrize(("length", "wrong"), [(1e-15, False), (1e-5, True)])
def test_the_pointer_may_be_inside_a_sliver_that_the_checker_has_lost(length, wrong):
    from certify.properties.myopic.wimp import history, rules

    sets = history.new_history(2.0, 1.5, 3, 6)
    state = inequalities.State([1.0], [2.0], [1.5], [sets], Rates(1.0, 2.0, 1.0))
    history.start_crossing(sets, 5)
    rules.move(notes := ledger.new_ledger(0.0), state, 0, 4 + length, -1.0, [2.0], [1.5])
    assert ledger.is_violated(notes, ledger.MODE) == wrong


def test_compiled_code_gives_the_same_trace(monkeypatch):
    instance = sample(300, k=4)
    plain = run_of(instance)
    monkeypatch.setattr(wimp, "COMPILE_AFTER", 100)
    fast = run_of(instance)
    for a, b in zip(plain.trace.states, fast.trace.states, strict=True):
        assert a["serves"].tolist() == b["serves"].tolist()
        assert a["pieces"] == pytest.approx(b["pieces"], abs=1e-11)


@sizes("compiles", False, True)
def test_the_replay_for_long_runs_gives_the_same_ledger(compiles, monkeypatch):
    """Numba takes half a minute over it, so the small form gives its arrays to plain Python."""
    plain = run_of(sample(300, k=4))
    expected = replayed.replayed(plain)
    monkeypatch.setattr(replayed, "COMPILE_FROM", 0)
    if not compiles:
        monkeypatch.setattr(replayed, "compiled", lambda kernel, **_: kernel)
    found = replayed.replay_with(plain, expected.model)
    assert found.table == pytest.approx(expected.table)
    kept = [ledger.COUNT, ledger.EXCESS, ledger.CONSTANT]
    assert np.array(found.ledger)[:, kept] == pytest.approx(
        np.array(expected.ledger)[:, kept], abs=1e-8
    )


@pytest.mark.parametrize("cores", [2, 4])
@pytest.mark.parametrize(("tampered", "entry"), [(None, 0), (2, -1), (30, -1), (58, -1), (30, -8)])
def test_a_replay_in_stretches_gives_the_same_ledger(cores, tampered, entry, monkeypatch):
    """A changed pointer, entry -8, is the one fault after which all is replayed in one go."""
    run, asked = run_of(sample(k=4)), []
    if tampered:
        state = next(each for each in run.trace.states[tampered:] if len(each["pieces"]))
        state["pieces"][entry] += 0.01
    expected = replayed.as_declared(run)
    assert bool(expected.departure(replayed.MOTION)) == bool(tampered)
    monkeypatch.setattr(replayed, "SHARE_FROM", 0)
    monkeypatch.setattr(copies, "room", lambda: cores)
    monkeypatch.setattr(copies, "in_copies", lambda calls: [deepcopy(call()) for call in calls])
    monkeypatch.setattr(replayed, "replay", lambda *a: asked.append(a[-1]) or replay.replay(*a))
    run.stored = True
    found = replayed.replay_with(run, expected.model)
    assert len(asked) == cores + (entry == -8)
    assert found.table == pytest.approx(expected.table)
    assert found.departure(range(ledger.KINDS)) == expected.departure(range(ledger.KINDS))
    kept = np.ix_(range(ledger.KINDS), [ledger.COUNT, ledger.EXCESS, ledger.CONSTANT])
    assert np.array(found.ledger)[kept] == pytest.approx(np.array(expected.ledger)[kept], abs=1e-8)


def test_the_verifier_s_copies_find_a_late_change(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(replayed, "SHARE_FROM", 0)
    monkeypatch.setattr(copies, "cores", lambda: 2)
    path = tmp_path / "c.json"
    certify.check("wimp", instance=WIMP.problem.dump(sample(20, k=2)), out=path)
    assert cli("verify", path).status == 0
    data = json.loads(path.read_text())
    late = [each for each in data["runs"][0]["trace"]["states"] if each["pieces"]][-1]
    late["pieces"][-1] += 0.01
    path.write_text(json.dumps(data))
    finished = cli("verify", path, "--json")
    assert finished.status == 1 and "wimp-dynamics is refuted" in finished.json["reason"]


@pytest.mark.parametrize(
    ("claim", "edit"),
    [
        ("dynamics", NO_TWO),
        ("sets", NO_TWO),
        ("sets", ("inside = i % 2 == 1", "inside = False", "wimp_memory")),
        ("boundary", ("sum(shortfall) <= 1 / 2", "sum(shortfall) <= 1 / 4")),
        ("canonical", ("abs(x - round(x))", "2 * abs(x - round(x))")),
    ],
)
def test_a_broken_algorithm_is_refuted_with_a_small_witness(claim, edit):
    found = failure(edited("wimp", *edit), f"myopic/wimp-{claim}")
    assert len(found.instance["requests"]) <= 4


NEEDS_LAMBDA = {
    "k": 128,
    "weights": sorted([2, 7, 9, 11, 12, 13, 14, 16] * 20),
    "requests": [first + t for t in range(17) for first in (40, 80, 121)][:49],
}


@sizes("given", NEEDS_LAMBDA, None)
def test_leaving_out_lambda_is_refuted(given, monkeypatch):
    monkeypatch.setattr("certify.search.witness.MAX_ATTEMPTS", 100)

    class WithoutLambda(wimp.Wimp):
        def parameters(self, k, weights):
            return wimp.Parameters(theta=(10, 0, 2, 4))

    # Held to the paper's constant, which is above the one that these weights give.
    monkeypatch.setattr(replay, "moving_constant", lambda mix, ln: 43 + 10 * ln)
    found = failure(WithoutLambda, "myopic/wimp-theta", instance=given)
    assert len(found.instance["requests"]) <= 50
    assert certify.check("wimp", instance=found.instance).verdict == "passed"


@pytest.mark.parametrize(
    ("claim", "name", "index", "factor"),
    [
        ("phi", "rates", 0, 0),
        ("lambda", "rates", 1, 0),
        ("psi", "rates", 2, 0),
        ("scatter", "rates", 3, 0),
        ("lambda-idle", "terms", 1, 3),
        ("theta-idle", "terms", 1, 3),
        ("offline-move", "terms", 2, 2),
        ("theta", "terms", 0, -1),
    ],
)
def test_a_wrong_potential_is_refuted(monkeypatch, claim, name, index, factor):
    right = getattr(inequalities, name)

    def wrong(*arguments):
        return tuple(v * factor if i == index else v for i, v in enumerate(right(*arguments)))

    assert verdict(claim, run_of(sample(k=8))) == "passed"
    monkeypatch.setattr(inequalities, name, wrong)
    monkeypatch.setattr(replay, "terms", inequalities.terms)
    assert verdict(claim, run_of(sample(k=8))) == "refuted"


def test_a_trace_that_misses_without_moving_breaks_lemma_19():
    run = run_of(sample())
    for state in run.trace.states:
        state["pieces"] = []
    assert verdict("pseudo-cost", run) == "refuted"


def test_a_trace_that_never_learns_breaks_the_rules_on_which_the_overall_inequality_rests():
    run = run_of(PagingInstance(k=1, weights=[1, 2], requests=[1] + [0] * 6))
    for state in run.trace.states[1:]:  # it drains the requested class itself, over and over
        state.update(serves=[0, 2, 0, 2], pieces=[2.0, 1.5, 1.0, 2.0, 1.0, 1.0] * 2)
    assert (verdict("dynamics", run), verdict("overall", run)) == ("refuted", "inconclusive")


def test_the_overall_inequality_needs_its_potential():
    run = run_of(sample())
    assert verdict("overall", run) == "passed"
    run = run_of(sample())
    run.trace.states[0]["parameters"] = {"theta": [0, 0, 0, 0]}
    assert verdict("overall", run) == "refuted"


@pytest.mark.parametrize(("claim", "rounds"), [("rounding-loss", 10), ("ratio", 18_000)])
def test_a_cache_that_thrashes_breaks_the_cost_bounds(claim, rounds):
    run = run_of(PagingInstance(k=2, weights=[1, 1], requests=[0, 1] * rounds))
    run.trace.held = [{page: 1, 1 - page: 0} for page in run.instance.requests]
    assert verdict(claim, run) == "refuted"


def test_a_negative_x_breaks_the_rules_and_decides_no_lemma():
    run = run_of(sample(10))
    run.trace.states[4]["pieces"] = [2.0, -1, -5, 9, 4, 1, 1, 1]
    assert (verdict("dynamics", run), verdict("theta", run)) == ("refuted", "inconclusive")


@pytest.mark.parametrize("junk", [None, [1.0], [[2.0] * 8], ["2"] * 8, [float("nan")] * 8])
def test_a_malformed_state_is_refuted(junk):
    run = run_of(sample(10))
    run.trace.states[4]["pieces"] = junk
    assert verdict("theta", run) == "refuted"


def test_a_released_series_may_differ_by_its_rounding_but_by_no_more(tmp_path):
    """With a weight of 10^6, the pseudo-cost of release 0.1.0 is off by more than 10^-9."""
    sample = Path(__file__).parents[2] / "samples" / "v1" / "certificate-wimp-heavy.json.gz"
    assert certify.verify(sample).valid
    data = json.loads(gzip.decompress(sample.read_bytes()))
    data["runs"][0]["series"]["pseudo-cost"][-1] += 1e-5
    (path := tmp_path / "c.json").write_text(json.dumps(data))
    assert "pseudo-cost at step 13" in certify.verify(path).reason


def test_extreme_weights_are_checked_or_refused(cli):
    instance = {"k": 3, "weights": [1, 1, 1000, 1000, "1/7"], "requests": [0, 2, 4, 3, 1, 0, 4]}
    assert certify.check("wimp", instance=instance).verdict == "passed"
    finished = cli("check", "--algo", "wimp", "--weights", "1,10000000")
    assert finished.status == 2 and "within a factor" in finished.err


def test_lemma_23_needs_x_to_be_changing():
    assert len(failure("wimp", "myopic/wimp-scatter-idle").instance["requests"]) <= 3


def test_a_variant_that_keeps_no_states_still_gets_a_certificate(tmp_path):
    class Silent(wimp.Wimp):
        trace = None

    path, instance = tmp_path / "c.json", WIMP.problem.dump(sample(6, k=2))
    checked = certify.check(Silent, like="wimp", instance=instance, out=path)
    verified = certify.verify(path)
    assert verified.valid and verified.verdict == checked.verdict == "inconclusive"
    assert {each.id: each.verdict for each in verified.claims}["myopic/wimp-ratio"] == "passed"
