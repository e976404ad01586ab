"""Witnesses as a pytest file. Text from a certificate appears in it only as Python literals.

The test of a statement that fails as printed asserts that its witness still refutes it. The
algorithm is loaded from the folder where pytest runs.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pprint import pformat

from certify.core.grades import how_it_fails
from certify.reports.exhibit import Exhibit
from certify.running.supervision.faults import is_death

_HEAD = '"""Regression tests, exported by `certify report`."""\n\nimport certify'
_HOLDS = 'result.verdict in ("passed", "proved"), [c.failure or c.reason for c in result.claims]'


def render_regression(witnesses: Sequence[Exhibit], named: Mapping[str, str]) -> str:
    """`named` has arguments of `certify.check`. Its `algo` replaces the certificate's."""
    fatal = any(is_death(exhibit.run.error) for exhibit in witnesses)
    parts = [_HEAD + "\nfrom certify.testing import isolated" * fatal]
    for exhibit in witnesses:
        instance = exhibit.run.problem.dump(exhibit.run.instance)
        literal = pformat(instance, width=96, compact=True, sort_dicts=False)
        literal = literal.encode("ascii", "backslashreplace").decode().replace("\n", "\n    ")
        parts.append(f"WITNESS_{exhibit.number} = (\n    {literal}\n)")
        parts += (
            _claim_tests(exhibit, named) if exhibit.violations else [_costs_test(exhibit, named)]
        )
    return "\n\n\n".join(parts) + "\n"


def _claim_tests(exhibit: Exhibit, named: Mapping[str, str]) -> Iterator[str]:
    used: set[str] = set()
    for claim in exhibit.violations:
        name = re.sub(r"[^a-z0-9]+", "_", claim.id.lower()).strip("_")[:60]
        while name in used:
            name += "_again"
        used.add(name)
        arguments = {**named, "claim": claim.spec or claim.id}
        if claim.as_printed or claim.finding:
            what = "fails as printed" if claim.as_printed else how_it_fails(claim)
            why = f"The statement {what}, and this keeps its counterexample."
            refuted = f"[c.id for c in result.claims if c.failure] == [{claim.id!a}]"
            yield _test(f"{name}_is_refuted_by", why, exhibit, arguments, refuted)
        else:
            why = "Fails until the algorithm or the claim is mended."
            yield _test(f"{name}_holds_on", why, exhibit, arguments, _HOLDS)


def _costs_test(exhibit: Exhibit, named: Mapping[str, str]) -> str:
    totals, offline = exhibit.totals, "result"
    if exhibit.opt_k:
        offline = f"certify.opt(instance=WITNESS_{exhibit.number}, k={exhibit.opt_k:d})"
    field, label = ("opt", "optimum") if "optimum" in totals else ("opt_upper", "optimum ≤")
    costs = f"result.cost == {totals.get('cost')!a}", f"{offline}.{field} == {totals.get(label)!a}"
    why = "These costs force the ratio, or break the bound. A change to the algorithm shows here."
    return _test("the_costs_of", why, exhibit, named, *costs)


def _test(name: str, why: str, exhibit: Exhibit, named: Mapping[str, str], *facts: str) -> str:
    run = exhibit.run
    algo = run.algorithm and named.get("algo", run.algorithm)
    arguments = {"algo": algo, **{k: v for k, v in named.items() if k != "algo"}, "seed": run.seed}
    if getattr(run.instance, "bypass", False):
        arguments["bypass"] = True
    lines = [
        f"def test_{name}_witness_{exhibit.number}():",
        f'"""{why}"""',
        "result = isolated(\n        certify.check,"
        if is_death(run.error)
        else "result = certify.check(",
        *(f"    {key}={value!a}," for key, value in arguments.items()),
        f"    instance=WITNESS_{exhibit.number},",
        ")",
        *(f"assert {fact}" for fact in facts),
    ]
    return "\n    ".join(lines)
