"""`ratio --potential`: a formula for each size, and a guess for all of them.

A formula is shown only once its code has passed the same exhaustive check as a user's potential.
The guess is fitted to all the sizes but the largest, and is given only if it proves the least ratio
at every one. Without a guess, each size has its own formula.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.core.problem import Algorithm, Options
from certify.problems.paging.game.choice import is_paging
from certify.proofs.potential import PotentialCheck
from certify.running.audit.causes import Unsuitable
from certify.search.budget import Budget
from certify.search.potentials.features import Feature, policy_features
from certify.search.potentials.fit import least_ratio, rows_of, sparsest, through
from certify.search.potentials.observed import ObservedGame, observer
from certify.search.potentials.pairs import Array
from certify.search.potentials.prover import decide_case
from certify.search.potentials.source import (
    Sum,
    Writer,
    check_flags,
    formula_text,
    policy_class,
    polynomial_text,
)
from certify.search.potentials.survey import survey_distributions, survey_states
from certify.search.replay import Infeasible
from certify.search.states.choice import player_for

MAX_DEGREE = 2
FAULTS = (Unsuitable, Infeasible, CertifyError)


class Formula(NamedTuple):
    """It has been proved, as any user's potential is. `flags` are those for `check`."""

    text: str
    ratio: str
    code: str
    flags: str


@dataclass
class Fit:
    """One case. `ratio` is the best that the features prove there, and `why` says why not."""

    options: Options
    sizes: dict[str, int]
    ratio: Exact | None = None
    why: str = "these features prove no ratio"
    rows: Array | None = None
    readable: bool = True  # whether a potential can read each size from the rules


class Fitter:
    """For one algorithm, which the user named as `given`."""

    def __init__(
        self, algorithm: Algorithm, given: object, own: Sequence[Feature], budget: Budget
    ) -> None:
        self.writer, self.own, self.budget = Writer(algorithm, given, "k"), own, budget
        self.algorithm, self.features = algorithm, list[Feature]()

    def fit(self, cases: Sequence[Options]) -> list[Fit]:
        """The cases come smallest first, and the features are those of the largest."""
        fits = [Fit(case, {}) for case in cases]
        for fit in fits:
            try:
                self.features = self.features or self._features(cases[-1])
                self._fit(fit)
            except FAULTS as error:
                fit.why = f"no formula was fitted: {error}"
        return fits

    def _features(self, options: Options) -> list[Feature]:
        if not is_paging(self.algorithm):
            return [*self.own, Feature("(online != offline)"), Feature("1")]
        player, weighted = player_for(self.algorithm, options), len(options.weights or ()) > 1
        caches = [Feature("len(online - offline)")]
        if weighted:
            sides = "online - offline", "offline - online"
            caches = [Feature("rules.weights[page]", f"for page in {each}") for each in sides]
        found = []
        if kind := policy_class(self.algorithm):
            taken = [kind.__name__, *(each.own.name for each in self.own if each.own)]
            found = policy_features(player, taken, weighted=weighted)
        return [*self.own, *caches, *found, Feature("1")]

    def _fit(self, fit: Fit) -> None:
        budget, (algorithm, terms) = self.budget, self.writer.terms(self.features)
        player = observer(algorithm, fit.options, terms, audited=False)
        fit.sizes = {"k": fit.options.k or 0}
        if isinstance(player, ObservedGame):
            fit.sizes, rules = player.space.parameters, player.space.rules
            fit.readable = all(getattr(rules, n, None) == v for n, v in fit.sizes.items())
        states = steps = survey_states(player, budget, mean=True)
        if states.obstacle:
            raise states.obstacle
        if states.raised.any():
            raise CertifyError(
                "a feature raises, or returns something other than an int or a Fraction. One with "
                "a fourth parameter needs the algorithm to have a trace() method"
            )
        if algorithm.randomized and not (mixed := survey_distributions(states, budget)).obstacle:
            steps = mixed
        fit.rows = rows_of(steps, states, budget.tick)
        fit.ratio = least_ratio(fit.rows, states.table.sign, budget.tick)

    def formula(self, fit: Fit) -> Formula | None:
        """For one case. If there is none, `fit.why` says why."""
        if fit.ratio is None or fit.rows is None:
            return None
        try:
            total = self._sparsest([(1, fit.rows, fit.ratio)], 0)
            fit.why = "the fitted formula fails the exhaustive check"
            return (
                None if total is None else self._proved(self.writer, total, str(fit.ratio), [fit])
            )
        except FAULTS as error:
            fit.why = f"the fitted formula could not be proved: {error}"
        return None

    def guess(self, fits: Sequence[Fit], name: str) -> Formula | None:
        """Polynomials in this size, fitted to all the cases but the last. They must prove the best
        ratio that the features can in every case, the last too."""
        known = [
            (fit.sizes[name], fit.rows, fit.ratio)
            for fit in fits
            if fit.rows is not None and fit.ratio is not None
        ]
        if len(known) < len(fits):
            return None
        *fitted, (size, _, best) = known
        ratio = through([(size, ratio) for size, _, ratio in fitted])
        if len(ratio) > MAX_DEGREE + 1 or sum(a * size**d for d, a in enumerate(ratio)) != best:
            return None
        writer, text = replace(self.writer, variable=name), polynomial_text(ratio, name)
        for degree in range(min(MAX_DEGREE + 1, len(fitted)) if fits[0].readable else 1):
            try:
                total = self._sparsest(fitted, degree)
                if total is not None and (found := self._proved(writer, total, text, fits[::-1])):
                    return found
            except FAULTS:
                return None
        return None

    def _sparsest(self, sizes: Sequence[tuple[int, Array, Exact]], degree: int) -> Sum | None:
        if (found := sparsest(sizes, degree, self.budget.tick)) is None:
            return None
        return [(each, f) for each, f in zip(found, self.features, strict=True) if any(each)]

    def _proved(
        self, writer: Writer, total: Sum, ratio: str, fits: Sequence[Fit]
    ) -> Formula | None:
        algorithm, claim, code = writer.claim(total, ratio)
        assert isinstance(claim.check, PotentialCheck)
        for fit in fits:
            if decide_case(claim.check, algorithm, fit.options, self.budget).case is None:
                return None
        text = formula_text(total, writer.variable)
        return Formula(text, ratio, code, check_flags(total, writer.given))
