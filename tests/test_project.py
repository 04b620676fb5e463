"""The shape of the project: who may import whom, and what goes into the wheel."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "elements": set(),
    "fatigue": set(),
    "models": set(),
    "solver": {"elements"},
    "formats": {"elements", "solver", "fatigue"},
}


def imported_packages(path):
    """The first name after `modalife` in each import of a file."""
    package = ["modalife", *path.relative_to(ROOT).parent.parts]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            targets = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            targets = [[*base, *(node.module.split(".") if node.module else ()), alias.name] for alias in node.names]
        else:
            continue
        yield from ([*target, "app"][1] for target in targets if target[0] == "modalife")


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_point_one_way(package):
    files = list((ROOT / package).rglob("*.py"))
    assert files
    for path in files:
        assert set(imported_packages(path)) <= MAY_IMPORT[package] | {package}, path


def test_every_package_is_listed_for_the_wheel():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in settings["package-dir"].items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(settings["packages"])


@pytest.mark.parametrize(
    ("module", "absent"),
    [("modalife.cli", "numpy"), ("modalife.fatigue", "modalife.solver"), ("modalife.pipeline", "scipy.special")],
)
def test_light_imports_stay_light(module, absent):
    code = f"import sys, {module}; print({absent!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
