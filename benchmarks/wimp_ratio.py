"""Plots the worst ratio found for `wimp` against the number of weight classes, at several k.

    python benchmarks/wimp_ratio.py docs/wimp-ratio.png

A ratio is the weight fetched in the second half of a run, over what that half adds to the certified
optimum. The first half is left out because the cost of leaving the start grows with l, and would
hide the rest. Each point is the largest over two adversaries and two spreads of the weights.

The worst points of `wimp` are at k = 2l, and a larger cache does not raise them.
"""

import sys
from fractions import Fraction
from itertools import product

from matplotlib.figure import Figure
from msgspec import structs

from certify.core.checker import check_run
from certify.core.run import play
from certify.problems.paging.trace import fetch_costs
from certify.properties.myopic.adversaries import against, chasing, marking
from certify.properties.myopic.lower_bounds import fractional_bound
from certify.running import registry

CLASSES = (1, 2, 4, 8, 16, 32)
SIZES = (8, 32, 64)
TURNS = 50  # for each class


def spreads(l: int) -> list[list[int]]:
    """Weights within 5% of each other, and within a factor of 4."""
    return [[20 * l + i for i in range(l)], [l + 3 * i for i in range(l)]]


def worst_ratio(name: str, k: int, l: int) -> float:
    algorithm, ratios = registry.algorithm(name), []
    for adversary, weights in product((chasing, marking)[: min(l, 2)], spreads(l)):
        instance = against(algorithm, adversary, k, weights, TURNS * l)
        run, half = play(algorithm.problem, algorithm, instance, 0), len(instance.requests) // 2
        assert all(each.verdict == "passed" for each in check_run([], run).values())
        before = run.optimum(structs.replace(instance, requests=instance.requests[:half]))[0]
        if added := run.opt.upper - before.lower:
            ratios.append(Fraction(sum(fetch_costs(run)[half:])) / added)
    return float(max(ratios))


def main(path: str) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    lines = [("wimp", k, marker) for k, marker in zip(SIZES, "os^", strict=True)]
    for name, k, marker in [*lines, ("wimp-det", SIZES[1], "x")]:
        classes = [l for l in CLASSES if l <= k]
        ratios = [worst_ratio(name, k, l) for l in classes]
        print(name, k, *(f"{l}:{ratio:.1f}" for l, ratio in zip(classes, ratios, strict=True)))
        axes.plot(classes, ratios, marker=marker, label=f"{name}, k = {k}")
    floor = [max(1, float(fractional_bound(l))) for l in CLASSES]
    axes.plot(CLASSES, floor, "k:", label="lower bound for any algorithm")
    axes.set_xscale("log")
    axes.set_xticks(CLASSES, map(str, CLASSES))
    axes.minorticks_off()
    axes.set(xlabel="weight classes l (logarithmic)", ylabel="worst ratio found", ylim=0)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110, metadata={"Software": None})


if __name__ == "__main__":
    main(sys.argv[1])
