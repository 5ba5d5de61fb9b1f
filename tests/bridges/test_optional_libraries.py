"""The modelling libraries are extras."""

import sys

import pytest

import dpexact as dp
from tests.support.places import python


@pytest.mark.parametrize("library", ["cvxpy", "pulp", "pyomo"])
def test_a_missing_library_gives_its_install_command(monkeypatch, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(dp.MissingDependency, match=rf"dpexact\[{library}\]"):
        getattr(dp, f"from_{library}")(None)


def test_naming_a_bridge_loads_no_library():
    script = "import sys; from dpexact import from_cvxpy, from_linprog, from_pulp, from_pyomo\n"
    script += "from_linprog([1]); print(*sys.modules)"
    loaded = set(python("-c", script, check=True).stdout.split())
    assert "dpexact.bridges.pulp" in loaded and not loaded & {"cvxpy", "pulp", "pyomo", "scipy"}
