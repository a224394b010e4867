"""How to make a fresh controller or plugin, in this process or in any other."""

import functools
import importlib
import inspect
import traceback
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import pluggy

from ... import hooks
from ...errors import InputError, listing, suggest
from .installed import Role, entry_points, is_ours
from .neighbours import Neighbours
from .origins import Copied, File, Given, Installed, Origin
from .validation import DECIDING, ROUTING, hook_names, mark, vet

_MACHINERY = (
    *Path(__file__).parents[:2],
    *(Path(m.__file__ or "").parent for m in (pluggy, importlib)),
)


class Built(NamedTuple):
    spec: "PluginSpec"
    plugin: object
    files: Neighbours | None
    """The user's files as they were run for it, if it comes from any."""


@dataclass(frozen=True)
class PluginSpec:
    role: Role
    label: str
    """As the user typed it, options and all."""
    name: str
    origin: Origin
    options: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"the {self.role} {self.label!r}"

    @property
    def built_in(self) -> bool:
        return isinstance(self.origin, Installed) and is_ours(self.origin.module)

    @property
    def is_shared(self) -> bool:
        """Whether every run gets the same object, with whatever it remembers."""
        origin = self.origin
        return isinstance(origin, Given) and not (
            inspect.isclass(origin.value) or inspect.isroutine(origin.value)
        )

    @property
    def texts(self) -> list[str]:
        """The source that has been read from the user's files. It may depend on much else."""
        origin = self.origin
        return [origin.text, *origin.neighbours.values()] if isinstance(origin, File) else []

    def with_options(self, **options: Any) -> "PluginSpec":
        return replace(self, options=self.options | options)

    def isolated(self) -> "PluginSpec":
        """A spec whose runs cannot reach each other through an object that the user passed."""
        origin = self.origin
        return replace(self, origin=Copied.of(origin.value)) if isinstance(origin, Given) else self

    def build(self) -> Built:
        """A new plugin whose hooks have been checked."""
        try:
            origin = self.origin
            found, files = origin.run() if isinstance(origin, File) else (origin.load(), None)
            plugin = self._instantiate(self.holder_in(found))
            routes = vet(plugin, as_controller=self.role == "controller")
        except InputError as error:
            raise InputError(f"{self}: {error}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{self} could not be loaded:\n{own_traceback(error)}") from error
        is_whole = routes or self.role == "plugin"
        return Built(self, plugin if is_whole else _on_shortest_paths(plugin), files)

    def holder_in(self, found: Any) -> Any:
        """The class, function, module or object that holds the hooks, in what was loaded."""
        if not isinstance(found, ModuleType):
            return found
        classes = [
            value
            for value in vars(found).values()
            if inspect.isclass(value) and value.__module__ == found.__name__ and hook_names(value)
        ]
        classes = [one for one in classes if not any(one in c.__mro__[1:] for c in classes)]
        if loose := hook_names(found):
            for one in classes:
                if lost := [name for name in hook_names(one) if name not in loose]:
                    raise InputError(
                        f"it has {listing(lost)} in the class {one.__name__}, but also hooks "
                        f"outside it: {listing(loose)}. Make them all methods of that class."
                    )
            return found
        if len(classes) > 1:
            names = [one.__name__ for one in classes]
            raise InputError(
                f"it defines several classes with hooks: {listing(names)}. "
                f"Name one after a colon, as in :{names[0]}."
            )
        return classes[0] if classes else found

    def _instantiate(self, found: Any) -> object:
        if inspect.isclass(found):
            self._check_options(found)
            try:
                return found(**self.options)
            except ValueError as error:
                raise InputError(str(error)) from error
        if self.options:
            raise InputError(
                f"it takes no options, but was given {listing(self.options)}. "
                "To take options, make the hook a method of a class whose __init__ names them."
            )
        return self._around(found) if inspect.isroutine(found) else found

    def _check_options(self, plugin_class: type) -> None:
        # Python finds the signature of a class with no constructor by parsing text, which is slow.
        bases = plugin_class.__mro__[:-1]
        is_plain = not any("__init__" in vars(base) or "__new__" in vars(base) for base in bases)
        parameters = () if is_plain else inspect.signature(plugin_class).parameters.values()
        named = {p.name: p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
        if not any(p.kind is p.VAR_KEYWORD for p in parameters):
            for key in self.options.keys() - named.keys():
                fix = suggest(key, named) if named else "It takes none."
                raise InputError(f"there is no option {key!r}. {fix}")
        for key, parameter in named.items():
            if parameter.default is parameter.empty and key not in self.options:
                raise InputError(f"the option {key!r} is missing. Add ,{key}=VALUE after its name.")

    def _around(self, function: Any) -> object:
        """A plugin around one function. It needs no mark, and a routing one may have any name."""

        @functools.wraps(function)
        def call(*arguments: Any) -> Any:
            return function(*arguments)

        name = function.__name__
        if self.role == "controller" and name not in DECIDING:
            name = ROUTING
        return SimpleNamespace(**{name: function if mark(function) else hooks.hookimpl(call)})


class OnShortestPaths(SimpleNamespace):
    """A controller that only rebalances or holds, with a routing hook added to its own."""


def _on_shortest_paths(controller: object) -> OnShortestPaths:
    found = entry_points("controller")["shortest-path"].load()
    router = found() if inspect.isclass(found) else found
    own = {name: getattr(controller, name) for name in hook_names(controller)}
    own["auto_slots"] = getattr(controller, "auto_slots", False)
    return OnShortestPaths(**own, **{ROUTING: getattr(router, ROUTING, router)})


def own_traceback(error: BaseException) -> str:
    """An error with the frames of the user's code, and none of those that led there."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame
        for frame in report.stack
        if Path(frame.filename).parent not in _MACHINERY and "<frozen import" not in frame.filename
    ]
    return "".join(report.format()).rstrip()
