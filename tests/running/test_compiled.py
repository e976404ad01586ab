"""Kernels that Numba would miscompile, or refuse only in some installations, are refused always."""

import runpy

import pytest

from certify.running.compiled import compiled

KERNELS = """
def checked(x):
    assert x
    return x

def calls_checked(x):
    return checked(x)

def stores(a):
    a[0] = len([x for x in a for _ in (y for y in a)])
"""


@pytest.mark.parametrize(
    ("name", "cause"), [("calls_checked", "checked has an assert"), ("stores", "comprehension")]
)
def test_an_unsafe_kernel_is_refused(name, cause, tmp_path):
    (path := tmp_path / "kernels.py").write_text(KERNELS)  # where pytest leaves asserts alone
    with pytest.raises(TypeError, match=cause):
        compiled(runpy.run_path(str(path))[name])
