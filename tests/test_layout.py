"""The rules of docs/code.md: imports run one way, and an architecture is named only at home."""

import ast
import re
from functools import cache

import pytest

from satc.compiler.architectures import ARCHITECTURES
from tests.support.paths import ROOT

LAYERS = {"compiler": ("satc.compiler",), "runtime": ("satc.compiler", "satc.runtime")}
REGISTRIES = ("compiler/architectures/__init__.py", "runtime/drivers/__init__.py")


@cache
def telling_nodes(path):
    kinds = ast.Constant | ast.Import | ast.ImportFrom
    return [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, kinds)]


def modules(*folders):
    for path in sorted(path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        yield path.relative_to(ROOT).as_posix(), telling_nodes(path)


def imports(nodes):
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_never_run_up(layer):
    upward = [
        (path, name)
        for path, nodes in modules(layer)
        for name in imports(nodes)
        if name.startswith("satc") and not name.startswith(LAYERS[layer])
    ]
    assert upward == []


def test_templates_has_no_python():
    assert list((ROOT / "templates").rglob("*.py")) == []


@pytest.mark.parametrize("name", ARCHITECTURES)
def test_only_its_package_its_driver_and_the_registries_name_an_architecture(name):
    heirs = [each.name for each in ARCHITECTURES.values() if issubclass(each, ARCHITECTURES[name])]
    homes = (
        *REGISTRIES,
        f"runtime/drivers/{name}/",
        *(f"compiler/architectures/{each}/" for each in heirs),
    )
    naming = []
    for path, nodes in modules("compiler", "runtime", "interface"):
        texts = [node.value for node in nodes if isinstance(node, ast.Constant)]
        in_text = any(
            re.search(rf"^{name}(/|$)|--arch {name}\b|{name} takes", str(each)) for each in texts
        )
        in_import = any(f".architectures.{name}." in each for each in imports(nodes))
        if (in_text or in_import) and not path.startswith(homes):
            naming.append(path)
    # One of hard's units is called learn too.
    assert not [each for each in naming if name != "learn" or "/hard/" not in each]
