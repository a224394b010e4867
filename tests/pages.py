"""Follows a page of the manual from top to bottom, as a reader would."""

import re
import shlex
from pathlib import Path

from commands import twin_cli

ROOT = Path(__file__).parents[1]
# A block is a file if its name stands in a comment on its first line, or on the line above it.
_BLOCK = re.compile(r"(?:^`(\S+)`:\n\n)?^```(\w+)\n((?:# (\S+\.\w+)\n)?.*?)^```", re.S | re.M)
_ESTIMATE = re.compile(r"([-+]?\d+(?:\.\d+)?) ± (\d+(?:\.\d+)?)(?: +([\d.]+)%)?")


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def save_files(*pages):
    """Only the files of those pages, on which a later one builds."""
    for page in pages:
        for above, _, code, inside in _BLOCK.findall(read(page)):
            if above or inside:
                Path(above or inside).write_text(code, encoding="utf-8")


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
    """Each line that the page shows was printed. Only the wall clock may differ."""
    lines = printed.splitlines()
    for line in shown:
        if line not in ("", "…") and not line.startswith(("Time per decision", "─")):
            assert any(same_line(line, other) for other in lines), f"{line}\nis not in\n{printed}"


def same_line(shown, printed):
    """Every word and plain figure is the same. As another HiGHS may choose another of several
    optimal plans, a mean may move by the width of its interval, and its percentage with it."""
    shown, printed = (re.sub(r"(?<=\d),(?=\d{3})", "", line) for line in (shown, printed))
    if _ESTIMATE.sub("±", shown).split() != _ESTIMATE.sub("±", printed).split():
        return False
    return all(map(_same_estimate, _ESTIMATE.findall(shown), _ESTIMATE.findall(printed)))


def _same_estimate(shown, printed):
    (mean, margin, percent), (other_mean, other_margin, other_percent) = (
        [float(number or 0) for number in estimate] for estimate in (shown, printed)
    )
    rounding = 10.0 ** -len(shown[2].partition(".")[2])
    return (
        abs(mean - other_mean) <= 2 * margin
        and margin / 1.5 <= other_margin <= margin * 1.5
        and (abs(percent - other_percent) - rounding) * abs(mean) <= 2 * margin * percent
    )
