"""What can go wrong, and how the user hears of it."""

import difflib
import importlib.util
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self


class TwinError(Exception):
    """The base of `InputError` and `RunError`, whose messages are written for the user.

    Example:
        >>> try:
        ...     twin.run("symmetric", seed=-1)
        ... except twin.TwinError as error:
        ...     print(error)
        the seed is -1. Give a whole number from 0 to 2⁶³ − 1.
    """


class InputError(TwinError, ValueError):
    """A scenario, table, option or log is wrong. The command exits with status 2.

    Example:
        >>> twin.load("symmetric").network.link("A", "Z")
        Traceback (most recent call last):
        twin.errors.InputError: there is no vertiport 'Z'. Choose from: A, B, C.
    """


class RunError(TwinError, RuntimeError):
    """A run could not go on, as when a controller raises. The command exits with status 1.

    Example:
        >>> twin.run("symmetric", lambda network: 1 / 0)
        Traceback (most recent call last):
        twin.errors.RunError: ...ZeroDivisionError: division by zero...
    """


class PolicyError(RunError):
    """A controller's answer is invalid: its policy, orders, landing rates or party sizes.

    Example:
        >>> twin.run("symmetric", lambda network: [0.5, 0.5])
        Traceback (most recent call last):
        twin.errors.PolicyError: ...its shape is (2,), not [destination, link] = (3, 6)...
    """


class TwinWarning(UserWarning):
    """Something that the user should know, but that stops nothing.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=twin.TwinWarning):
        ...     twin.warn("the demand is a guess")
        Traceback (most recent call last):
        twin.errors.TwinWarning: the demand is a guess
    """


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
    """Give a `TwinWarning`. From a hook, it is also kept in the run's result and log.

    Args:
        message: What to tell the user. A run or a study shows each distinct message once.

    Example:
        >>> def wary(network):
        ...     twin.warn("the weights are a guess")
        ...     return network.normalize(1)
        >>> twin.run("symmetric", wary, overrides={"fleet.size": 3}).warnings
        ('the weights are a guess',)
    """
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
