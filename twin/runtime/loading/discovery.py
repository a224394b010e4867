"""From what the user typed or passed, to a spec."""

import difflib
import inspect
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from ...errors import InputError, installed, listing, suggest, warn
from ...inputs import parse_value
from ...model.scenario import Scenario
from .installed import Role, entry_points, is_ours
from .origins import File, Given, Installed, Origin
from .specs import PluginSpec

PluginLike = Any
"""A name, a `.py` file or `module:object`, with options; a class, function or object; a spec."""

ON_REQUEST = ("recorder", "progress")  # Every other installed plugin joins every run.


class PluginSet(tuple[PluginSpec, ...]):
    """All the plugins of a run, the installed ones included."""

    def isolated(self) -> "PluginSet":
        return PluginSet(spec.isolated() for spec in self)


def resolve_controller(controller: PluginLike, scenario: Scenario) -> PluginSpec:
    """The given controller, or else the scenario's, with the scenario's options beneath its own."""
    if isinstance(controller, PluginSpec):
        return controller
    spec = controller_with_options(controller, scenario)
    check_unused_options(scenario, [spec])
    return spec


def controller_with_options(controller: PluginLike, scenario: Scenario) -> PluginSpec:
    """`resolve_controller` for one of several, which `check_unused_options` then takes together."""
    if isinstance(controller, PluginSpec):
        return controller
    if controller is not None:
        spec = resolve("controller", controller, Path())
    elif scenario.folder is not None or _is_built_in(_split(scenario.controller)[0]):
        spec = resolve("controller", scenario.controller, scenario.folder or Path())
    else:
        raise InputError(
            f"this log was made with the controller {scenario.controller!r}, and a log may not "
            "name code to run. If you trust that controller, pass it again with -c."
        )
    return spec.with_options(**_options_for(spec, scenario) | spec.options)


def with_other_options(spec: PluginSpec, old: Scenario, new: Scenario) -> PluginSpec | None:
    """A controller of the old scenario with the options that the new one changes; None if none."""
    before, after = _options_for(spec, old), _options_for(spec, new)
    if old.controller_options != new.controller_options:
        check_unused_options(new, [spec])
    if before == after:
        return None
    kept = {key: value for key, value in spec.options.items() if key in after or key not in before}
    changed = {key: value for key, value in after.items() if before.get(key) != value}
    return replace(spec, options=kept | changed)


def _options_for(spec: PluginSpec, scenario: Scenario) -> dict[str, Any]:
    tables = (own for name, own in scenario.controller_options.items() if _answers_to(spec, name))
    return {key: value for own in tables for key, value in own.items()}


def check_unused_options(scenario: Scenario, controllers: Sequence[PluginSpec]) -> None:
    """Say which options reach none of these. A file may keep options for any that is installed."""
    known = entry_points("controller")
    for name in scenario.controller_options:
        if any(_answers_to(spec, name) for spec in controllers):
            continue
        if name not in known and (near := difflib.get_close_matches(name, known, 1, cutoff=0.8)):
            raise InputError(
                f"{scenario.name}: [controllers.{name}] gives options to a controller that is not "
                f"installed. Did you mean {near[0]!r}?"
            )
        just_set = any(f"{key}.".startswith(f"controllers.{name}.") for key in scenario.overridden)
        if just_set or name not in known:
            keys = listing(dict.fromkeys(f"controllers.{spec.name}" for spec in controllers))
            warn(
                f"controllers.{name} changes nothing, because no controller of that name is being "
                f"run. Choose it with -c, or put the options under {keys}."
            )


def resolve_plugins(plugins: Iterable[PluginLike] | PluginLike) -> PluginSet:
    """The installed plugins, less those given as `no:NAME`, and then the given ones."""
    if isinstance(plugins, PluginSet):
        return plugins
    if isinstance(plugins, str) or not isinstance(plugins, Iterable):
        plugins = [] if plugins is None else [plugins]
    given, left_out = [], set(ON_REQUEST)
    for plugin in plugins:
        if isinstance(plugin, str) and plugin.startswith("no:"):
            left_out.add(plugin.removeprefix("no:"))
        else:
            given.append(resolve("plugin", plugin, Path()))
    left_out.update(spec.name for spec in given)
    working = []
    for name in sorted(entry_points("plugin").keys() - left_out):
        spec = resolve("plugin", name, Path())
        try:
            spec.build()
        except InputError as error:
            warn(f"the installed plugin {name!r} is broken and was left out. {last_line(error)}")
        else:
            working.append(spec)
    return PluginSet(working + given)


def resolve(role: Role, plugin: PluginLike, folder: Path) -> PluginSpec:
    if isinstance(plugin, PluginSpec):
        return plugin
    if isinstance(plugin, str | os.PathLike):
        target, options = _split(os.fspath(plugin))
        # An ASCII locale hands over other letters as surrogates, which a log cannot hold.
        label = os.fspath(plugin).encode(errors="surrogateescape").decode(errors="replace")
        return PluginSpec(role, label, *_locate(role, target, folder), options)
    if isinstance(plugin, ModuleType):
        return PluginSpec(role, f"<{plugin.__name__}>", plugin.__name__, Given(plugin))
    named = plugin if inspect.isclass(plugin) or inspect.isroutine(plugin) else type(plugin)
    # The brackets keep a log from taking a function called `uniform` for the built-in.
    name = named.__name__.strip("<>")
    return PluginSpec(role, f"<{name}>", name, Given(plugin))


def last_line(error: BaseException) -> str:
    return str(error).strip().rpartition("\n")[2].strip()


def _answers_to(spec: PluginSpec, name: str) -> bool:
    """Whether `[controllers.NAME]` is for this one. A file also goes by the name of its class."""
    if isinstance(spec.origin, File) and name != spec.name:
        if spec.origin.attribute:
            return name == spec.origin.attribute
        return bool(re.search(rf"^class {re.escape(name)}\b", spec.origin.text, re.MULTILINE))
    return name == spec.name


def _is_built_in(name: str) -> bool:
    point = entry_points("controller").get(name)
    return point is not None and is_ours(point.module)


def _split(label: str) -> tuple[str, dict[str, Any]]:
    target, *settings = re.split(r",(?=\s*[A-Za-z_][\w-]*\s*=)", label)
    pairs = (setting.split("=", 1) for setting in settings)
    options = {key.strip().replace("-", "_"): parse_value(value.strip()) for key, value in pairs}
    return target.strip(), options


def _locate(role: Role, target: str, folder: Path) -> tuple[str, Origin]:
    known = entry_points(role)
    if point := known.get(target):
        return target, Installed(point.module, point.attr or "")
    place, attribute = target, ""
    if match := re.fullmatch(r"(.+):([\w.]+)", target):
        place, attribute = (target, "") if target.endswith(".py") else match.groups()
    path = folder / Path(place).expanduser()
    if place.endswith(".py"):
        return path.stem, File.read(path, attribute)
    if re.fullmatch(r"\w+(\.\w+)*", place) and (attribute or "." in place):
        path = folder / f"{place.replace('.', '/')}.py"
        if "." not in place and path.is_file():
            return place, File.read(path, attribute)
        if not installed(place) and path.is_file():
            return path.stem, File.read(path, attribute)
        return place.rpartition(".")[2], Installed(place, attribute)
    if "," in target:
        fix = f"Options follow the name as ,KEY=VALUE: {target.partition(',')[0]},risk=0.3"
    elif (folder / f"{target}.py").is_file():
        fix = f"For the file, write {target}.py."
    else:
        fix = f"{suggest(target, known)} A .py file or module:object also serves."
    raise InputError(f"there is no {role} {target!r}. {fix}")
