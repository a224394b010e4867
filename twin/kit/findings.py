"""What `twin check` found, in words that say how to put it right."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from ..errors import InputError, PolicyError, TwinError
from ..model.plain import plain


@dataclass(frozen=True)
class Finding:
    level: Literal["failure", "warning"]
    message: str
    fix: str

    def __str__(self) -> str:
        return f"{self.level.capitalize()}: {self.message}\nFix: {self.fix}"


@dataclass(frozen=True, repr=False)
class CheckReport:
    """The verdict on one controller. It is true if it passed, so a test may assert it.

    Attributes:
        findings: Each with its `level`, `message` and `fix`; the failures come first.
        networks, decisions: The names of the scenarios tried, and the decisions asked for in all.
        decision_time: The median seconds per decision while a network does not change, on the
            network where that is longest.
        slowest_decision: The seconds of the longest decision in an awkward situation.
    """

    controller: str
    findings: tuple[Finding, ...]
    networks: tuple[str, ...]
    decisions: int
    decision_time: float
    slowest_decision: float

    @property
    def passed(self) -> bool:
        """Whether nothing failed. Warnings do not count."""
        return all(finding.level != "failure" for finding in self.findings)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        verdict = f"{self.controller} {'passed' if self.passed else 'failed'}."
        return "\n\n".join([verdict, *map(str, self.findings)])

    def to_dict(self) -> dict[str, Any]:
        return plain({"passed": self.passed, **asdict(self)})


def failure(error: TwinError, where: str, hint: str = "") -> Finding:
    """An error as a finding. `hint` names the usual cause of trouble in that situation."""
    message = str(error)
    if isinstance(error, InputError | PolicyError) and "\n" not in message and ". " in message:
        problem, _, fix = message.partition(". ")
        message = f"{problem}."
    elif "read-only" in message:
        fix, hint = "The arrays that a hook gets are shared. Change a .copy() of them.", ""
    else:
        fix = "Correct the line that raised this error."
    return Finding("failure", f"{where}, {message}", f"{fix} {hint}".strip())
