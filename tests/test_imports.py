"""No module of the package imports itself, by however long a way round.

Every import statement counts: at the top of a file, inside a function, or under TYPE_CHECKING.
A package's `__init__` is a module like any other. An import from inside a package also counts as
an import of its `__init__`, which Python runs first, except in the files of that package itself:
there it has already begun to run. A call of `import_module` is not seen.
"""

import ast
import graphlib
from importlib.util import resolve_name

import pytest

from tests.support.places import ROOT


def packages_above(module):
    parts = module.split(".")
    return {".".join(parts[:length]) for length in range(1, len(parts))}


def named_modules(source, package, modules):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield f"{base}.{alias.name}" if f"{base}.{alias.name}" in modules else base


def imports(folder):
    """For each module of the package in the folder, those of the package that it imports."""
    paths = {
        ".".join(path.relative_to(folder.parent).with_suffix("").parts): path
        for path in folder.rglob("*.py")
    }
    modules = {name.removesuffix(".__init__") for name in paths}
    found = {}
    for name, path in paths.items():
        named = set(named_modules(path.read_text(), name.rpartition(".")[0], modules))
        implied = set().union(*map(packages_above, named)) - packages_above(name)
        found[name.removesuffix(".__init__")] = (named | implied) & modules
    return found


def circle(folder):
    """Modules that each import the next, from the first round to the first again; or []."""
    try:
        graphlib.TopologicalSorter(imports(folder)).prepare()
    except graphlib.CycleError as error:
        return error.args[1][::-1]
    return []


def test_the_package_has_no_circle_of_imports():
    assert circle(ROOT / "dpexact") == []


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"a": "from .b import f", "b": "def f():\n    from . import a"}, {"p.a", "p.b"}),
        ({"a": "import p.b", "b": "if TYPE_CHECKING:\n    from .a import A"}, {"p.a", "p.b"}),
        ({"a": "from .q.b import f", "q/b": "", "q/__init__": "from .. import a"}, {"p.a", "p.q"}),
        ({"__init__": "from .a import f", "a": "from . import VERSION"}, {"p", "p.a"}),
        ({"__init__": "from .a import f", "a": "from . import b", "b": ""}, set()),
    ],
)
def test_each_kind_of_circle_is_seen(tmp_path, files, expected):
    for name, source in files.items():
        (path := tmp_path / "p" / f"{name}.py").parent.mkdir(parents=True, exist_ok=True)
        path.write_text(source)
    assert set(circle(tmp_path / "p")) == expected
