"""The shape of the package: what imports what, and the public interface."""

import ast
import dataclasses
import enum
import importlib
import inspect
import re
from pathlib import Path

import numpy as np

import dpexact as dp
from tests.support.places import EXAMPLE, ROOT, python

LAYERS = ["checker", "collector", "errors", "limits", "rationals", "files", "extras", "exact"]
LAYERS += ["model", "certificates", "search", "queries", "formats", "bridges", "oracle"]
LAYERS += ["conditions", "algorithms", "gallery", "strategies", "testing", "plot", "__init__"]
LAYERS += ["cli", "__main__"]
MODULES = ["", ".conditions", ".algorithms", ".strategies", ".testing", ".gallery", ".plot"]
PINNED = Path(__file__).parent / "fixtures" / "public-interface.txt"


def imported_layers(path, depth):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level == depth:
            names = [node.module] if node.module else [alias.name for alias in node.names]
            yield from (name.partition(".")[0].replace("__version__", "__init__") for name in names)


def test_imports_point_one_way():
    for path in (ROOT / "dpexact").rglob("*.py"):
        parts = path.relative_to(ROOT / "dpexact").with_suffix("").parts
        if "old_paths" not in parts:
            assert not re.search(r"^ *from dpexact", path.read_text(), re.MULTILINE)
        for layer in imported_layers(path, len(parts)):
            assert LAYERS.index(layer) < LAYERS.index(parts[0]), f"{path} imports {layer}"


def loaded_after(script):
    return set(
        python("-c", f"{script}\nimport sys; print(*sys.modules)", check=True).stdout.split()
    )


def test_heavy_libraries_load_only_when_needed():
    heavy = {"cvxpy", "pulp", "pyomo", "sympy", "ppl", "matplotlib", "hypothesis", "scipy"}
    assert not loaded_after("import dpexact") & (heavy | {"numpy", "highspy", "flint"})
    script = f"import dpexact as dp; p = dp.read({str(EXAMPLE)!r})\n"
    script += "dp.check(dp.solve(p).certificate); dp.certify(p, [3, 3]); dp.audit(p, [1, 1])"
    assert not loaded_after(script) & heavy


def signature(function):
    """Without annotations, and with a function among the defaults shown by its name."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return re.sub(r"<function (\w+) at \w+>", r"\1", str(inspect.Signature(bare)))


def describe(name, item):
    if inspect.isfunction(item):
        yield name + signature(item)
        return
    yield name
    if not inspect.isclass(item) or issubclass(item, BaseException):
        return
    if issubclass(item, enum.Enum):
        yield from (f"{name}.{each.name} = {each.value}" for each in item)
        return
    if item in (dp.Problem, dp.Polyhedron):
        yield name + signature(item.__init__)
    fields = (
        [each.name for each in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
    )
    for member in sorted({*fields, *dir(item)}):
        is_numpys = issubclass(item, np.ndarray) and hasattr(np.ndarray, member)
        if not member.startswith("_") and not is_numpys:
            yield from describe(f"{name}.{member}", getattr(item, member, None))


def public_interface():
    for suffix in MODULES:
        module = importlib.import_module(f"dpexact{suffix}")
        for name in module.__all__:
            yield from describe(f"dp{suffix}.{name}", getattr(module, name))


def test_the_public_interface_is_pinned():
    """Released lines must stay in that file. Add to it with the names that you add."""
    assert list(public_interface()) == PINNED.read_text().splitlines()


def test_the_reference_covers_the_public_interface():
    reference = (ROOT / "docs" / "api.md").read_text() + (
        ROOT / "docs" / "certificates.md"
    ).read_text()
    for line in PINNED.read_text().splitlines():
        last = re.sub(r"^[\w.]*\.", "", line)
        assert " = " in last or last in reference, line
