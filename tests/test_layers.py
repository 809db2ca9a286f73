"""Imports only go down, and never in a circle."""

import ast
import graphlib

from helpers import ROOT

SOURCE = ROOT / "python"
FLOORS = [
    "__init__ madagascar",
    "programs",
    "functions",
    "cli",
    "plotting",
    "pipeline",
    "workers",
    "formats",
    "classical neural",
    "noise quality synthetic",
    "method",
    "dsp",
    "settings files report",
    "arrays errors version",
]
DEPTH = {name: depth for depth, floor in enumerate(FLOORS) for name in floor.split()}
OLD_LAUNCHERS = "sfhush.cli.main"  # only they import it
FILES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (SOURCE / "sfhush").rglob("*.py")
}


def imports(module):
    """Those inside functions and under TYPE_CHECKING too."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in FILES else node.module for name in inner}
    return found & set(FILES) - {module}


def part(module):
    return [*module.split("."), "__init__"][1]


def test_imports_only_go_down():
    upward = [
        (module, other)
        for module in set(FILES) - {OLD_LAUNCHERS}
        for other in imports(module)
        if part(other) != part(module) and DEPTH[part(other)] <= DEPTH[part(module)]
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    order = graphlib.TopologicalSorter({module: imports(module) for module in FILES})
    assert set(order.static_order()) == set(FILES)
