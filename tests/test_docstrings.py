"""`help()` is enough: a public name gives its parameters, its result and an example that runs."""

import doctest
import enum
import inspect
import re

import pytest
import twin.controllers

import twin
import twin.hooks
import twin.rl

NAMES = {
    f"{module.__name__}.{name}": value
    for module in (twin, twin.controllers, twin.rl)
    for name in module.__all__
    if inspect.isfunction(value := getattr(module, name)) or inspect.isclass(value)
} | {name: hook for name, hook in vars(twin.hooks).items() if name.startswith("twin_")}

INTERNAL = ("_", "twin_", "weights", "of_rows", "moment")
METHODS = {
    f"{owner}.{name}": method
    for owner, kind in NAMES.items()
    if inspect.isclass(kind)
    for name in vars(kind)
    if not name.startswith(INTERNAL) and inspect.isroutine(method := getattr(kind, name))
    if inspect.isfunction(method) or inspect.ismethod(method)
}
PUBLIC = NAMES | METHODS
EXAMPLES = {
    name: value.__doc__
    for name, value in (PUBLIC | {"twin.hooks": twin.hooks}).items()
    if ">>>" in (value.__doc__ or "")
}


def sections(value):
    """The indented text under each heading, such as "Args"."""
    text = inspect.cleandoc(value.__doc__ or "")
    return dict(re.findall(r"^(\w+):\n((?: {4}.*\n?|\n)+)", text, re.M))


def entries(section):
    """The names that a section describes. Several may share an entry: "source, target: ..."."""
    return {
        name
        for names in re.findall(r"^ {4}(\w[\w, ]*):", section, re.M)
        for name in names.split(", ")
    }


def parameters(value):
    if inspect.isclass(value) and issubclass(value, Exception | enum.Enum):
        return set()  # Their signatures are Python's own.
    return set(inspect.signature(value).parameters) - {"self"}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_gives_the_parameters_the_result_and_an_example(name):
    value, found = PUBLIC[name], sections(PUBLIC[name])
    if "Attributes" in found and "Args" not in found:
        assert parameters(value) <= entries(found["Attributes"])
    else:
        assert parameters(value) == entries(found.get("Args", ""))
    if not inspect.isclass(value):
        assert ("Returns" in found) == (inspect.signature(value).return_annotation is not None)
    if name not in METHODS:  # The example of its class may serve for a method.
        assert ">>>" in found.get("Example", "")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_gives_what_it_shows(name):
    example = doctest.DocTestParser().get_doctest(EXAMPLES[name], {"twin": twin}, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(example, out=report.append).failed, "".join(report)
