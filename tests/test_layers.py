"""Imports run one way, and the public names are the listed ones."""

import ast
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import twin

ROOT = Path(__file__).parents[1]
LAYERS = [
    "version errors",
    "limits",
    "model",
    "theory engines logs hooks",
    "inputs optimizer",
    "runtime",
    "studies kit calibration rl",
    "analysis",
    "reporting exporting",
    "cli",
    "__init__ __main__",
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names.split()}


def imports(path):
    """What a file imports when it runs, as parts of dotted names."""
    package = path.relative_to(ROOT).parts[:-1]
    nodes = [ast.parse(path.read_text())]
    while nodes:
        node = nodes.pop()
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else ()
            yield from ((*base, *module, alias.name) for alias in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            nodes.extend(ast.iter_child_nodes(node))


def test_the_core_imports_only_downward():
    upward = set()
    for path in (ROOT / "twin").rglob("*.py"):
        own = path.relative_to(ROOT).parts[1].removesuffix(".py")
        for top, *rest in imports(path):
            used = rest[0] if rest else "__init__"
            if top == "twin" and used != own and LEVEL[used] >= LEVEL[own]:
                upward.add((own, used))
    assert upward <= {("cli", "__init__")}  # A command calls the public function of its name.


@pytest.mark.parametrize("folder", ["controllers", "plugins"])
def test_built_in_plugins_use_only_what_a_stranger_could(folder):
    used = set()
    for path in (ROOT / folder).rglob("*.py"):
        used |= {parts[1] for parts in imports(path) if parts[0] == "twin" and parts[1:]}
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "twin":
                used.add(node.attr)
    assert "hookimpl" in used
    assert used - set(twin.__all__) <= {"logs", "rl"}  # The log's writer stands by its reader.


def test_every_public_name_exists_and_is_in_the_manual():
    manual = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    for name in twin.__all__:
        assert getattr(twin, name) is not None
        assert f"twin.{name}" in manual


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "twin", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"scipy", "numpy", "h5py", "plotly", "numba", "pydantic"}


def test_no_two_classes_share_a_name():
    files = (
        path for top in ("twin", "controllers", "plugins") for path in (ROOT / top).rglob("*.py")
    )
    nodes = (node for path in files for node in ast.walk(ast.parse(path.read_text())))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
