"""Machines unlike ours: no file locks, blocked renames, full disks, ASCII, an old Python."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from commands import twin_cli
from logs.samples import scenario

import twin
from twin.logs import read_run

ROOT = Path(__file__).parents[1]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def python(*arguments, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
    )


@linux
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_file_system_without_locks():
    Path("no.c").write_text(
        "#include <errno.h>\nint flock(int f, int o) {errno=ENOLCK; return -1;}"
    )
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "no.so", "no.c"], check=True)
    code = f"""
import h5py, twin
with twin.Simulation({scenario()!r}, out="a.h5") as simulation:
    simulation.advance(20)
print(twin.export("a.partial.h5").complete)
print(twin.export(twin.run("a.partial.h5", out="a.h5")).complete)
for _ in range(2):
    print(twin.compare("a.h5", ["uniform", "greedy"], runs=2, jobs=1, out="s.h5").reused)
h5py.File("a.h5")
"""
    done = python("-c", code, LD_PRELOAD="./no.so")
    assert done.stdout.split() == ["False", "True", "0", "4"], done.stderr
    assert "No locks available" in done.stderr.splitlines()[-1]  # So the locks really were off.


def block_renames(monkeypatch, times):
    replace, left = Path.replace, [times]

    def blocked(file, name):
        left[0] -= 1
        if left[0] >= 0:
            raise PermissionError(errno.EACCES, "Permission denied")
        left[0] = times
        return replace(file, name)

    monkeypatch.setattr(Path, "replace", blocked)
    monkeypatch.setattr("time.sleep", lambda _: None)


def test_a_rename_that_is_blocked_for_a_moment_is_waited_for(monkeypatch):
    block_renames(monkeypatch, 3)
    assert twin.export(twin.run(scenario(), out="a.h5")).complete
    study = twin.compare(scenario(), ["uniform", "greedy"], runs=2, jobs=1, out="s.h5")
    assert twin.export(study).complete


def test_a_rename_that_stays_blocked_loses_nothing(monkeypatch):
    block_renames(monkeypatch, 1000)
    with pytest.raises(twin.RunError, match=r"whole log is in a\.partial\.h5"):
        twin.run(scenario(), out="a.h5")
    with read_run("a.partial.h5") as log:
        assert log.complete


@linux
@pytest.mark.parametrize("command", ["--version", "--help", "list", "list --json"])
def test_a_full_standard_output(command):
    with Path("/dev/full").open("w") as full:
        done = python("-m", "twin", *command.split(), stdout=full)
    assert done.returncode == 1
    assert done.stderr == "Error: cannot print the result: No space left on device.\n"


@linux
def test_an_ascii_locale():
    Path("a.toml").write_text(
        'name = "São → 東京"\n[fleet]\nsize = 4\n[network]\npads = 1\nservice_time = 1\n'
        'flight_time = 1\nvertiports = ["Köln", "B"]\n[run]\nduration = 30',
        encoding="utf-8",
    )
    twin_cli("new", "controller", "mine")
    Path("mine.py").rename("é.py")
    code = """
import sys, twin.cli
for line in sys.argv[1:]:
    try:
        twin.cli.main(line.split())
    except SystemExit as stop:
        assert not stop.code, line
"""
    lines = [f"{name} --help" for name in ("", "run", "compare", "sweep", "solve", "size")]
    lines += [
        "run a.toml -c é.py --report",
        "export S-o.h5",
        "new scenario town",
    ]
    lines += ["compare a.toml -c uniform -c greedy --runs 2 --jobs 1"]
    done = python("-c", code, *lines, LC_ALL="C", PYTHONCOERCECLOCALE="0", PYTHONUTF8="0")
    assert done.returncode == 0, done.stderr
    assert all(text in done.stdout for text in ("Sao -> ??", "Koln", "+-"))


@linux
@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_recovers_after_too_old_a_python():
    def fake_python(path, version):
        """Runs `-c` as that version would, and notes what else it is asked."""
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(
            f"#!{sys.executable}\nimport shutil, sys\nsys.version_info = {version}\n"
            "sys.modules['pip'] = sys\n"
            "if sys.argv[1] == '-c': exec(sys.argv[2])\n"
            "elif sys.argv[2] == 'pip': print('installed by', sys.version_info)\n"
            "else: shutil.copy(__file__, '.venv/bin/python')"
        )
        Path(path).chmod(0o755)

    def make(python):
        command = ["make", "-f", ROOT / "Makefile", ".venv/with-core", f"PYTHON={python}"]
        return subprocess.run(command, capture_output=True, text=True)

    Path("pyproject.toml").touch()
    for path, version in (("old", (3, 9)), (".venv/bin/python", (3, 9)), ("recent", (3, 11))):
        fake_python(path, version)
    refusal = make("./old")
    assert refusal.returncode
    assert "needs Python 3.11 or later" in refusal.stderr
    assert "installed by (3, 11)" in make("./recent").stdout
