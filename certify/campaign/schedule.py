"""Decides which batch comes next: more of them go where slack is smallest.

A batch is for one algorithm and the claims that share a generator. Each such target first gets a
small one. Its share is then proportional to 1 / (0.1 + slack), where the slack is that of its
tightest claim and runs from 0 to 1.
"""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from certify.campaign.ledger import Lane
from certify.campaign.messages import Batch, Case, of_claims
from certify.campaign.selection import Selection, time_limit

BATCH_EXAMPLES = 150  # at most; a target's own usual number if that is smaller
OPENING_SHARE = 5  # first batches are small, so that a short campaign reaches every target
LEAST_EFFORT = 0.1  # so a tight target gets 11 times the batches of the slackest


@dataclass
class Schedule:
    selection: Selection
    lanes: Sequence[Lane]
    examples: float  # still to be planned; may be infinite
    certify_all: bool

    def opening(self) -> Iterator[tuple[Lane, Batch]]:
        """A batch for every target, with its saved and fixed inputs. Saved findings go first."""
        lanes = sorted(self.lanes, key=lambda lane: not lane.ledger.failures)
        for index, lane in enumerate(lanes):
            own = {claim.id for claim in lane.target.claims}
            if gate := lane.target.job.problem.feasibility:
                own.add(gate.id)
            saved = [each.case for each in lane.ledger.failures if each.claim in own]
            # Their slack is measured again, since the code may have changed.
            tightest = lane.ledger.progress.tightest
            for key, case in of_claims(tightest, own).items():
                tightest[key] = Case(case.instance, case.seed)
                saved += [] if tightest[key] in saved else [tightest[key]]
            sharing = sum(1 for other in lanes[index:] if other.target.inputs.strategy)
            few = min(lane.target.inputs.examples, BATCH_EXAMPLES) / OPENING_SHARE
            batch = self._batch(lane, min(few, self.examples / max(sharing, 1)))
            yield lane, replace(batch, replay=tuple(saved))

    def next(self) -> tuple[Lane, Batch] | None:
        live = [lane for lane in self.lanes if lane.open_claims and lane.target.inputs.strategy]
        if not live or self.examples <= 0:
            return None
        lane = min(live, key=lambda lane: lane.effort + lane.slack)
        lane.effort += LEAST_EFFORT + lane.slack
        return lane, self._batch(lane, self.examples)

    def _batch(self, lane: Lane, most: float) -> Batch:
        target, claims = lane.target, tuple(claim.id for claim in lane.open_claims)
        usual = min(target.inputs.examples, BATCH_EXAMPLES) if target.inputs.strategy else 0
        examples = math.ceil(min(usual, most))
        self.examples -= examples
        lane.batches += 1
        key = f"{self.selection.options.seed} {target.claims[0].id} {lane.batches}"
        return Batch(
            selection=self.selection,
            target=target.name,
            claims=claims,
            known_infeasible=lane.ledger.infeasible,
            seed=int.from_bytes(hashlib.sha256(key.encode()).digest()[:4]),
            examples=examples,
            limit=time_limit(self.selection, target.job),
            tightest=of_claims(lane.ledger.progress.tightest, claims),
            certify_all=self.certify_all,
        )
