from itertools import product

import pytest
from support.sizes import sizes

import certify
from certify.problems.paging.strategies import one_longer


def fifo_misses(k, requests):
    queue, misses = [], 0
    for page in requests:
        if page not in queue:
            queue, misses = [*queue, page][-k:], misses + 1
    return misses


@certify.claim("mine/no-anomaly", problem="paging")
def no_anomaly(run):
    """FIFO never misses more with a larger cache."""
    yield certify.at_most(fifo_misses(run.instance.k + 1, run.instance.requests), run.cost)


@sizes("examples", 60, None)
def test_the_default_check_finds_beladys_anomaly(examples):
    failure = certify.check("fifo", claim=no_anomaly, k=3, examples=examples).claims[-1].failure
    assert failure.instance["requests"] == [0, 1, 2, 3, 0, 1, 4, 0, 1, 2, 3, 4]
    assert (failure.instance["k"], failure.lhs, failure.rhs) == (3, "10", "9")


@pytest.mark.parametrize("length", [3, 6])
def test_growing_reaches_every_sequence_up_to_renaming(length):
    options = certify.Options(k=2)
    level = list(one_longer(options, None))
    for _ in range(length - 1):
        level = [longer for each in level for longer in one_longer(options, each)]

    def renamed(requests):
        return tuple(list(dict.fromkeys(requests)).index(page) for page in requests)

    every = product(range(4), repeat=length)
    due = {renamed(each) for each in every if all(map(int.__ne__, each, each[1:]))}
    assert sorted(tuple(each.requests) for each in level) == sorted(due)
