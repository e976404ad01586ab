"""Compares every engine with the brute force in tests/support/brute, on subjects drawn from seeds.

    python benchmarks/brute_force.py [--cases 5000] [--games 300] [--first-seed 0] [--as-if-large]

A subject is a game, or a cache policy that may evict early or several pages at once, keep ghost
lists, and use weights or the order of next requests. The reference computes its ratio and additive
constant against every offline move.

A case is one command about a subject. Each engine is asked about the tightest true bound, and about
one that is false by 1/1000. Witnesses are replayed in the reference, and each stored proof is also
offered for the false bounds. Some cases lower an internal limit until it changes the answer.

`best` is asked four questions about each of `--games` more games, which the reference plays by
value iteration. That must allow each deterministic ratio, and not one better by 1/50. A randomized
result must be consistent with it, and with a linear program over all sequences of three requests.

Each disagreement is printed with its seed, and makes the exit status 1. With --as-if-large, graphs
take the path of the largest ones.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from contextlib import nullcontext
from itertools import count
from math import inf
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.brute import best, limits, questions, relative, strict_questions

import certify

MOST_STATES = (60, 200, 60, 200, 600)  # of a policy on numbered pages, by turns
QUESTIONS = questions.QUESTIONS | {"at a limit": (limits.at_a_limit, 0.06)}


def by_sequences(subject, random, folder):
    """About a subject of its own, which may be randomized or may maximise."""
    yield lambda: strict_questions.compare(random.randrange(10**6), folder)[-1].verdict


def two_policies(subject, random, folder):
    """About two subjects of its own."""
    yield lambda: "inf" if relative.compare(random.randrange(10**6), folder) == inf else "finite"


QUESTIONS["every short sequence"] = by_sequences, 0.5
QUESTIONS["against another policy"] = two_policies, 0.3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--games", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--as-if-large", action="store_true")
    flags = parser.parse_args()
    path = limits.as_if_large() if flags.as_if_large else nullcontext()
    answers, subjects, seconds = Counter(), Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder, limits.quickly(), path:
        for seed in count(flags.first_seed):
            if answers.total() >= flags.cases:
                break
            subject = questions.subject_of(seed, MOST_STATES[seed % len(MOST_STATES)])
            subjects[subject.model] += 1
            for name, case in questions.cases(subject, seed, Path(folder), QUESTIONS):
                began = time.process_time()
                try:
                    answers[name, case()] += 1
                except Exception as error:
                    answers[name, "WRONG"] += 1
                    print(f"seed {seed}, {name}: {error!r}\n    {subject}", flush=True)
                    break
                finally:
                    seconds[name] += time.process_time() - began
            questions.ratio_of.cache_clear()
            if seed % 50 == 49:
                print(f"{answers.total()} cases so far", file=sys.stderr, flush=True)
    began = time.process_time()
    for seed in range(flags.first_seed, flags.first_seed + flags.games):
        try:
            answers.update(("best", said) for said in best.compare(certify, Random(seed)))
            subjects["game for best"] += 1
        except best.TooLarge:
            continue
        except Exception as error:
            answers["best", "WRONG"] += 1
            print(f"seed {seed}, best: {error!r}\n    {best.draw(Random(seed))}", flush=True)
    seconds["best"] = time.process_time() - began
    for name, spent in seconds.items():
        seen = ", ".join(f"{n} {said}" for (each, said), n in answers.items() if each == name)
        print(f"{name}: {seen} ({spent:.0f} s)")
    wrong = sum(n for (_, said), n in answers.items() if said == "WRONG")
    print("subjects:", ", ".join(f"{n} {model}" for model, n in subjects.items()))
    print(f"{answers.total()} cases, {wrong} disagreements, {time.process_time():.0f} s of CPU")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
