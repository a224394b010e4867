"""The package as a user gets it: installed from a clean copy, and used somewhere else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py

ROOT = Path(__file__).parents[1]
FOLDERS = ("twin", "controllers", "plugins", "scenarios")


def test_an_install_holds_all_of_twin_and_nothing_else(tmp_path):
    clone, site = tmp_path / "clone", tmp_path / "site"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, clone / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, clone)
    sources = {
        Path("twin", *path.relative_to(clone).parts[folder == "twin" :])
        for folder in FOLDERS
        for path in (clone / folder).rglob("*.*")
    }
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--quiet"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", site, ".[all]"]
    subprocess.run(pip, cwd=clone, check=True)

    assert {path.name for path in site.iterdir() if "." not in path.name} == {"twin", "bin"}
    assert {path.relative_to(site) for path in (site / "twin").rglob("*.*")} == sources

    Path("controllers.py").write_text("raise SystemExit('the user\\'s own file')")
    code = "import twin.cli; print(twin.__file__); twin.cli.main(['run', 'bay-area'])"
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(bytes(site))
    with h5py.File("bay-area.h5") as log:
        assert log.attrs["complete"]
