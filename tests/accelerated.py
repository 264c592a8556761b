"""A pytest plugin that runs SymPy's own tests on exalift.

PYTHONPATH=tests pytest -p accelerated --pyargs sympy.polys.matrices
"""

import pytest

import exalift as el


@pytest.fixture(scope="session", autouse=True)
def sympy_on_exalift():
    with el.accelerate_sympy(always=True) as use:
        yield
    assert use.calls
