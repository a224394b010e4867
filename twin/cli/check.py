"""`twin check`."""

from typing import TYPE_CHECKING, Annotated

from rich.text import Text
from typer import Argument, Exit, Option

import twin

from ..model.wording import readable
from . import options, output

if TYPE_CHECKING:
    from ..kit import CheckReport

_STYLES = {"failure": "bold red", "warning": "yellow"}


def command(
    controller: Annotated[
        str, Argument(metavar="CONTROLLER", help="A name, a .py file or module:object.")
    ],
    scenario: Annotated[
        str | None,
        Option("--scenario", metavar="SCENARIO", help="Try it on this, not on made-up networks."),
    ] = None,
    settings: options.Set = None,
    as_json: options.Json = False,
) -> None:
    """Test a controller's hooks on several networks, with jams, closures and passengers."""
    report = twin.check(controller, scenario, overrides=options.overrides(settings))
    if as_json:
        output.print_json(report.to_dict())
    else:
        _print(report)
    if not report.passed:
        raise Exit(1)


def _print(report: "CheckReport") -> None:
    for finding in report.findings:
        label = f"{finding.level.capitalize()}: "
        output.say(Text.assemble((label, _STYLES[finding.level]), finding.message))
        output.say(Text.assemble(("Fix: ", "bold"), finding.fix, "\n"))
    if not report.passed:
        output.say(f"{report.controller} failed.", style=_STYLES["failure"])
        return
    if report.findings:
        output.say(f"{report.controller} passed, but with warnings.", style="bold yellow")
    else:
        output.say(f"{report.controller} passed.", style="bold green")
    first, *others = report.networks
    where = f"{len(report.networks)} networks" if others else first
    output.say(
        f"{report.decisions} valid, repeatable decisions on {where}, with jams and closures."
    )
    output.say(
        f"Decision time: {readable(1000 * report.decision_time, 2)} ms as a rule, "
        f"{readable(1000 * report.slowest_decision, 2)} ms at most."
    )
