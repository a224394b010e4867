"""Runs the code of the two guides, from top to bottom, as a reader would."""

import inspect

import pytest
from pages import follow, read

import twin
from twin import hooks

pytestmark = pytest.mark.usefixtures("compiled_studies")


def test_the_guide_to_controllers_works(monkeypatch):
    monkeypatch.syspath_prepend(".")
    assert "mine.py passed" in follow("docs/reference/controllers.md")
    assert twin.check("wary.py").findings == ()


def test_the_guide_to_controllers_fits_on_two_screens():
    assert len(read("docs/reference/controllers.md").splitlines()) <= 100


def test_the_reference_for_plugins_works():
    pytest.importorskip("gymnasium")
    printed = follow("docs/reference/plugins.md")
    assert "night_noise_db" in printed


@pytest.mark.parametrize("hook", [name for name in vars(hooks) if name.startswith("twin_")])
def test_every_hook_is_documented_with_its_arguments(hook):
    arguments = ", ".join(inspect.signature(getattr(hooks, hook)).parameters)
    assert f"`{hook}({arguments})`" in read("docs/reference/plugins.md")


def test_the_wrapper_that_is_named_last_has_the_last_word():
    def insisting_on(weights):
        class Wrapper:
            @twin.hookimpl(wrapper=True)
            def twin_routing_policy(self, network):
                yield
                return network.normalize(weights)

        return Wrapper

    plugins = [insisting_on([1, 0] * 3), insisting_on([0, 1] * 3)]
    with twin.Simulation("symmetric", "uniform", plugins=plugins) as simulation:
        simulation.advance()
        assert list(simulation.policy[0]) == [0, 1] * 3
