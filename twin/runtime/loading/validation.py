"""The mistakes in a plugin's hooks that pluggy would pass over, or explain in its own terms."""

import difflib
import inspect
from typing import Any

from ... import hooks
from ...errors import InputError, listing, suggest, warn
from ...model.cautions import caution
from .. import questions

ROUTING, DECIDING = questions.ROUTING.name, [hook.name for hook in questions.DECIDING]
_ARGUMENTS = {
    name: list(inspect.signature(spec).parameters)
    for name, spec in vars(hooks).items()
    if name.startswith("twin_")
}


def mark(function: object) -> dict[str, Any] | None:
    """The options that `@twin.hookimpl` gave a function, if it did."""
    options = getattr(function, "twin_impl", None)
    return options if isinstance(options, dict) else None


def hook_names(plugin: object) -> list[str]:
    """What is marked as a hook, or named much like one."""
    names = (name for name in dir(plugin) if not name.startswith("__"))
    members = ((name, inspect.getattr_static(plugin, name, None)) for name in names)
    return [
        name
        for name, member in members
        if inspect.isroutine(member) and (mark(member) or _resembles_a_hook(name))
    ]


def implements(plugin: object, hook: str) -> bool:
    marks = ((name, mark(getattr(plugin, name)) or {}) for name in hook_names(plugin))
    return any((options.get("specname") or name) == hook for name, options in marks)


def vet(plugin: object, as_controller: bool) -> bool:
    """Refuse a faulty plugin, and say whether a sound one routes."""
    marks = [_vet_hook(name, getattr(plugin, name)) for name in hook_names(plugin)]
    routes = (ROUTING, False) in marks
    decides = (ROUTING, True) not in marks and any(hook in DECIDING for hook, _ in marks)
    if as_controller and not (routes or decides):
        raise InputError(
            f"it gives no policy. Define {ROUTING} and put @twin.hookimpl above it. "
            "An observer or a wrapper is passed with --plugin."
        )
    if not marks:
        raise InputError(f"it implements no hook. Choose from: {listing(_ARGUMENTS, 16)}.")
    return routes


def _resembles_a_hook(name: str) -> bool:
    return name.startswith("twin_") and bool(difflib.get_close_matches(name, _ARGUMENTS, 1, 0.75))


def _vet_hook(name: str, function: Any) -> tuple[str, bool]:
    """The hook that a function implements, and whether it wraps it."""
    options = mark(function)
    hook = (options and options["specname"]) or name
    if hook not in _ARGUMENTS:
        raise InputError(f"there is no hook {hook!r}. {suggest(hook, _ARGUMENTS)}")
    if not options:
        raise InputError(f"{name} is not marked. Put @twin.hookimpl above it.")
    wraps = options["wrapper"] or options["hookwrapper"]
    if inspect.isgeneratorfunction(inspect.unwrap(function)) and not wraps:
        raise InputError(f"{name} yields. Mark it with @twin.hookimpl(wrapper=True).")
    if wraps and not inspect.isgeneratorfunction(function):
        raise InputError(f"{name} is a wrapper, but never yields. Begin it with: answer = yield")

    offered = _ARGUMENTS[hook]
    if inspect.ismethod(function):
        first = next(iter(inspect.signature(function.__func__).parameters), offered[0])
        if first in offered:
            raise InputError(f"{name} is a method. Make self its first argument.")
    for argument in inspect.signature(function).parameters.values():
        if argument.kind is argument.VAR_KEYWORD:
            continue  # It stays empty, as with any pluggy hook.
        plain = argument.default is argument.empty
        if argument.name not in offered and plain:
            raise InputError(
                f"{hook} has no argument {argument.name!r}. {suggest(argument.name, offered)}"
            )
        if argument.name == "time" and hook in DECIDING and not plain:  # An argument of its own.
            warn(caution("time_not_given", hook=name))
        elif argument.name in offered and (not plain or argument.kind is argument.KEYWORD_ONLY):
            raise InputError(
                f"{hook} would never be given {argument.name!r}. Name it with no default and no *."
            )
    return hook, wraps
