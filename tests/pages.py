"""Follows a page of the manual from top to bottom, as a reader would."""

import re
import shlex
from pathlib import Path

from commands import twin_cli

ROOT = Path(__file__).parents[1]
# A block is a file if its name stands in a comment on its first line, or on the line above it.
_BLOCK = re.compile(r"(?:^`(\S+)`:\n\n)?^```(\w+)\n((?:# (\S+\.\w+)\n)?.*?)^```", re.S | re.M)
_ESTIMATE = re.compile(r"([-+]?[\d.]+) ± ([\d.]+)")


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def follow(page, shell=None):
    """Save the files, run the rest, and give what was printed. `shell` runs other commands."""
    printed = []
    for above, language, code, inside in _BLOCK.findall(read(page)):
        if above or inside:
            with Path(above or inside).open("a", encoding="utf-8") as file:
                file.write(code)
        elif language == "python":
            exec(code, {})
        elif language == "sh":
            printed += [_run(line, shell) for line in code.splitlines()]
        elif language == "console":
            command, *shown = code.splitlines()
            printed.append(_run(command.removeprefix("$ "), shell))
            _assert_shown(shown, printed[-1])
    return "".join(printed)


def _run(line, shell):
    program, *arguments = shlex.split(line, comments=True)
    if program != "twin":
        return shell(program, *arguments)
    outcome = twin_cli(*arguments)
    assert outcome.status == 0, f"{line}\n{outcome.out}{outcome.err}"
    return outcome.out


def _assert_shown(shown, printed):
    """Each line that the page shows was printed. Only the wall clock may differ, and, as another
    HiGHS may choose another of several optimal plans, a mean by as much as its interval."""
    lines = printed.splitlines()
    for line in shown:
        if line != "…" and not line.startswith(("Time per decision", "─")):
            assert any(_same(line, other) for other in lines), f"{line}\nis not in\n{printed}"


def _same(shown, printed):
    if not _ESTIMATE.search(shown):
        return shown.split() == printed.split()
    ours, theirs = (_ESTIMATE.findall(line.replace(",", "")) for line in (shown, printed))
    return (
        shown.split("  ")[0] == printed.split("  ")[0]
        and len(ours) == len(theirs)
        and all(
            abs(float(a) - float(b)) <= 2 * float(half) for (a, half), (b, _) in zip(ours, theirs)
        )
    )
