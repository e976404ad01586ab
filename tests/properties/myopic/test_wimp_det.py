import pytest
from support.editing import edited, failure

import certify
from certify.core.problem import Options
from certify.properties.myopic.level_induction import prove_by_induction
from certify.running import registry

WRONG_PAGE = ("order.farthest(self.cached[lowest])", "min(self.cached[lowest])")
ONE_SIZE = Options(k=2)


def test_inequality_14_is_proved_and_the_rest_passes():
    claims = {claim.id: claim for claim in certify.check("wimp-det", examples=15).claims}
    proved = claims.pop("myopic/level-potential")
    assert (proved.verdict, proved.evidence) == ("proved", "exact")
    assert "all positive weights" in proved.scope and "(2, 2, 2)" in proved.scope
    assert {claim.verdict for claim in claims.values()} == {"passed"}


@pytest.mark.parametrize("claim", ["level-rule", "level-potential", "deterministic-ratio"])
def test_evicting_the_wrong_page_is_refuted(claim):
    found = failure(edited("wimp-det", *WRONG_PAGE), f"myopic/{claim}")
    assert len(found.instance["requests"]) <= 4


@pytest.mark.parametrize(
    "edit",
    [
        WRONG_PAGE,
        # Wrong only for weights that no generator draws.
        (
            "self.levels[j] -= drop",
            "self.levels[j] -= drop * (self.weights[1] < 977 * self.weights[0] or j == 0)",
        ),
    ],
)
def test_the_solver_alone_finds_a_witness_that_replays(edit):
    broken = edited("wimp-det", *edit)
    proof = prove_by_induction(broken, ONE_SIZE)
    assert not proof.proved
    failure(broken, "myopic/level-potential", instance=broken.problem.dump(proof.witness))


def test_a_policy_with_hidden_state_is_not_proved():
    counting = edited(
        "wimp-det", "own.add(page)", "own.add(page); self.n = vars(self).get('n', 0) + 1"
    )
    result = certify.check(counting, claim="myopic/level-potential", k=2, examples=5)
    assert result.verdict == "inconclusive"
    assert "keeps state" in result.claims[-1].reason


def test_a_policy_that_needs_concrete_weights_is_not_proved():
    floating = edited(
        "wimp-det", "key=lambda j: self.levels[j]", "key=lambda j: float(self.levels[j])"
    )
    assert not prove_by_induction(floating, ONE_SIZE).proved
    assert prove_by_induction(registry.algorithms()["wimp-det"], ONE_SIZE).proved


@pytest.mark.parametrize("claim", ["level-potential-fetch", "level-rule-all-classes"])
def test_literal_forms_fail(claim):
    assert len(failure("wimp-det", f"myopic/{claim}").instance["requests"]) <= 3


def test_the_real_trace(trace_file):
    result = certify.check(
        "wimp-det", input=trace_file("cloudphysics-weighted.csv"), k=16, limit=10_000
    )
    assert (result.verdict, result.opt) == ("passed", "57739")
