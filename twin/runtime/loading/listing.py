"""What is installed."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...errors import warn
from ...inputs import bundled
from .discovery import last_line, resolve
from .installed import Role, entry_points


@dataclass(frozen=True)
class Listing:
    """What `twin.list` returns, and describes."""

    controllers: dict[str, str]
    plugins: dict[str, str]
    scenarios: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def list_installed() -> Listing:
    """List the installed controllers and plugins, and the bundled scenarios.

    Returns:
        An object with `controllers`, `plugins` and `scenarios`. Each is a dict from a name that
        `twin.run` takes to a one-line description.

    Example:
        >>> twin.list().controllers["uniform"]
        'Equal shares over the open links.'
    """
    return Listing(_descriptions("controller"), _descriptions("plugin"), bundled())


def _descriptions(role: Role) -> dict[str, str]:
    described = {}
    for name in sorted(entry_points(role)):
        try:
            spec = resolve(role, name, Path())
            text = spec.holder_in(spec.origin.load()).__doc__ or ""
        except (Exception, SystemExit) as error:
            text = f"Broken: {type(error).__name__}: {last_line(error)}"
            warn(f"the installed {role} {name!r} cannot be loaded. {text}")
        described[name] = text.strip().partition("\n")[0]
    return described
