import resource
from functools import partial

from certify.running.supervision.watch import watched

CALLS = 500


def pages_touched(depth):
    """By a loop of calls at this depth. Each new block of the stack is at least one."""
    if depth:
        return pages_touched(depth - 1)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(CALLS):
        larger_frame()
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before


def larger_frame(a=0, b=0, c=0, d=0, e=0, f=0, g=0, h=0):
    pass


def test_a_command_maps_no_memory_for_each_call_at_any_depth():
    assert max(watched(partial(pages_touched, depth)) for depth in range(300)) < CALLS
