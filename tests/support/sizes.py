"""A test at a small size in every run, and at its full size under `make test-all`."""

import os
from dataclasses import replace
from itertools import islice
from unittest.mock import patch

import pytest
from hypothesis import settings

from certify.search.generated import Search


def long(*values, **named):
    return pytest.param(*values, marks=pytest.mark.long, **named)


def sizes(name, small, full):
    return pytest.mark.parametrize(name, [pytest.param(small, id="small"), long(full, id="full")])


def tries(small, full):
    """How many examples Hypothesis gives a property."""
    return settings(max_examples=full if os.environ.get("LONG") else small)


def few_shrinks():
    """Hypothesis leaves a witness to the problem's own steps. A decorator, or a context."""
    return patch("certify.search.generated.HYPOTHESIS_SHRINKS", 3)


def some_fixed_inputs(stride):
    """A search tries the first of its fixed inputs, and then one in `stride`. A decorator, or a
    context."""
    run_fixed = Search.run_fixed

    def run_some(search):
        usual = search.inputs
        if usual.fixed:
            search.inputs = replace(
                usual, fixed=lambda *a: islice(usual.fixed(*a), 0, None, stride)
            )
        run_fixed(search)
        search.inputs = usual

    return patch.object(Search, "run_fixed", run_some)
