"""What can go wrong, and how the user hears of it."""

import difflib
import importlib.util
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self


class TwinError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(TwinError, ValueError):
    """A scenario, table, option or log is wrong. The command exits with status 2."""


class RunError(TwinError, RuntimeError):
    """A run could not go on. The command exits with status 1."""


class PolicyError(RunError):
    """A routing policy breaks the rules."""


class TwinWarning(UserWarning):
    """Something that the user should know, but that stops nothing."""


class Caution(str):
    """A warning as data. It is also its own text, which is what logs and studies store."""

    kind: str
    text: str
    """Without the subject."""
    subject: str
    """The key, the column or the points of a study that it concerns, if any."""
    figures: dict[str, Any]

    def __new__(cls, text: str, kind: str = "", subject: str = "", **figures: Any) -> Self:
        self = super().__new__(cls, f"{subject}: {text}" if subject else text)
        self.kind, self.text, self.subject, self.figures = kind, str(text), subject, figures
        return self

    @classmethod
    def of(cls, message: str) -> Self:
        """A plugin's warning, or one read from a file, is text alone and has no kind."""
        return message if isinstance(message, cls) else cls(message)


_listener: ContextVar[Callable[[Caution], None] | None] = ContextVar("listener", default=None)


def warn(message: str) -> None:
    """Tell the user something. A study shows each distinct message once, not once per run."""
    listener = _listener.get()
    if listener is None:
        warnings.warn(message, TwinWarning, stacklevel=2)
    else:
        listener(Caution.of(message))


@contextmanager
def warnings_to(listener: Callable[[Caution], None]) -> Iterator[None]:
    """Redirect `warn` in this thread alone, which `warnings.catch_warnings` cannot do."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items for a message, cutting a long list short."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def suggest(word: object, known: Iterable[str]) -> str:
    """The fix for an unknown word: the nearest known one, or else the choices."""
    by_lower_case = {name.lower(): name for name in known}
    typed = str(word).lower()
    nearest = difflib.get_close_matches(typed, by_lower_case, n=1)
    nearest = nearest or [
        name for name in by_lower_case if len(name) > 2 and typed.startswith(name)
    ]
    if nearest:
        return f"Did you mean {by_lower_case[nearest[0]]!r}?"
    return f"Choose from: {listing(by_lower_case.values(), 16)}."


def installed(module: str) -> bool:
    """Whether an optional dependency is there, without paying for its import."""
    try:
        return importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def missing_extra(purpose: str, package: str, extra: str) -> InputError:
    return InputError(
        f"{purpose} needs {package}. Install the extra uam-twin[{extra}]: "
        f"in a clone of the project, pip install '.[{extra}]'"
    )
