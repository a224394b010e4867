"""`twin new`: a working controller or scenario to start from."""

import keyword
import os
import re
import sys
from dataclasses import dataclass
from importlib.metadata import entry_points, packages_distributions
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from ..errors import InputError, suggest
from ..model.plain import plain

_SUFFIXES = {"controller": ".py", "scenario": ".toml"}


class _Showcase(NamedTuple):
    """Where a template beats `shortest-path`, and in which metric."""

    scenario: str
    overrides: dict[str, int]
    metric: str

    @property
    def typed(self) -> str:
        return self.scenario + "".join(f" --set {k}={v}" for k, v in self.overrides.items())


_TEMPLATES = {
    "routing": _Showcase("bay-area", {}, "mean_queue"),
    "rebalancing": _Showcase("bay-area-day", {}, "mean_passenger_wait"),
    "holding": _Showcase("bay-area", {"network.parking": 20}, "mean_queue"),
    "pooling": _Showcase("bay-area-day", {}, "mean_passenger_wait"),
}


@dataclass(frozen=True)
class Created:
    """What `new` wrote, and the commands that try it."""

    kind: str
    name: str
    files: tuple[Path, ...]
    next_steps: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self))


def new(
    kind: str,
    name: str,
    *,
    template: str = "routing",
    package: bool = False,
    folder: str | os.PathLike[str] = ".",
) -> Created:
    """Write a working, commented controller or scenario to start from. Nothing is overwritten.

    Args:
        kind: "controller" or "scenario".
        name: What to call it, and its file.
        template: What a controller decides: "routing", "rebalancing", "holding" or "pooling".
        package: Whether to make the controller an installable project, with entry point and test.
        folder: Where to write it.

    Returns:
        An object with the paths of the `files`, and as `next_steps` the commands that try them.

    Example:
        >>> created = twin.new("controller", "mine")
        >>> created.files[0].name, created.next_steps[0]
        ('mine.py', 'twin check mine.py')
    """
    if kind in _TEMPLATES:
        raise InputError(
            f"{kind} is a kind of controller: twin new controller NAME --template {kind}"
        )
    if kind not in _SUFFIXES:
        raise InputError(f"there is no template {kind!r}. {suggest(kind, _SUFFIXES)}")
    if template not in _TEMPLATES:
        raise InputError(f"there is no template {template!r}. {suggest(template, _TEMPLATES)}")
    name, folder = name.removesuffix(_SUFFIXES[kind]), Path(folder)
    if kind == "controller":
        files, steps = _controller(name, template, package, folder)
    elif package:
        raise InputError("only a controller can be a package. Leave out --package.")
    elif template != "routing":
        raise InputError("only a controller has a choice of templates. Leave out --template.")
    else:
        files, steps = _scenario(name, folder)
    _write(files)
    return Created(kind, name, tuple(files), tuple(steps))


def _scenario(name: str, folder: Path) -> tuple[dict[Path, str], list[str]]:
    if not re.fullmatch(r"\w[\w .-]{0,99}", name):
        raise _bad_name("scenario", name, "my-city")
    path = folder / f"{name}.toml"
    text = _render("scenario.toml", name=name, typed=_typed(Path(path.name)))
    return {path: text}, [f"twin {command} {_typed(path)}" for command in ("run", "size")]


def _controller(
    name: str, template: str, package: bool, folder: Path
) -> tuple[dict[Path, str], list[str]]:
    if not re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9_-]{0,98}[A-Za-z0-9])?", name):
        raise _bad_name("controller", name, "my-policy")
    if name in entry_points(group="twin.controllers").names:
        raise InputError(
            f"a controller called {name!r} is installed already, and `-c {name}` would run that "
            f"one. Choose another name, such as 'my-{name}'."
        )
    module = _module_name(name)
    showcase = _TEMPLATES[template]
    words: dict[str, object] = {"name": name, "module": module, "class_name": _class_name(module)}
    words |= {"template": template, "showcase": showcase}
    if package:
        root = folder / name
        if os.path.lexists(root):
            raise _exists(root)
        files = {
            root / "pyproject.toml": _render("pyproject.toml", **words),
            root / "src" / f"{module}.py": _render(f"{template}.py", typed=name, **words),
            root / "tests" / f"test_{module}.py": _render("test_controller.py", **words),
        }
        # Without the ./ pip would look for a package of that name on the internet.
        steps, typed = [f"pip install -e {_typed(root, explicit=True)}"], name
    else:
        path = folder / f"{module}.py"
        files = {path: _render(f"{template}.py", typed=path.name, **words)}
        steps, typed = [], _typed(path)
    compare = f"twin compare {showcase.typed} -c shortest-path -c {typed}"
    return files, [*steps, f"twin check {typed}", compare]


def _module_name(name: str) -> str:
    """A name that Python can import and that hides no installed module."""
    taken = {*keyword.kwlist, *sys.stdlib_module_names, *packages_distributions()}
    module = name.lower().replace("-", "_")
    while not module.isidentifier() or module in taken:
        module = f"my_{module}"
    return module


def _class_name(module: str) -> str:
    name = "".join(word.capitalize() for word in module.split("_"))
    return f"My{name}" if keyword.iskeyword(name) else name


def _render(template: str, /, **words: object) -> str:
    source = Path(__file__).with_name(f"{template}.jinja").read_text(encoding="utf-8")
    return jinja2.Template(source, keep_trailing_newline=True).render(words)


def _write(files: dict[Path, str]) -> None:
    for path, text in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            if os.path.lexists(path):
                raise _exists(path) from None
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Choose another folder."
            ) from None


def _typed(path: Path, explicit: bool = False) -> str:
    """A path as it is typed in a shell."""
    text = f"./{path}" if explicit and not path.is_absolute() else str(path)
    return f'"{text}"' if " " in text else text


def _bad_name(kind: str, name: str, example: str) -> InputError:
    return InputError(
        f"{name!r} cannot name a {kind}. Use up to 100 letters and digits, joined by - or _, "
        f"as in {example!r}. To write it elsewhere, use --folder."
    )


def _exists(path: Path) -> InputError:
    return InputError(f"{path} exists and was left alone. Choose another name, or move it away.")
