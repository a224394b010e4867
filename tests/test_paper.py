"""The paper's experiments against closed forms, and docs/paper.md against the experiments."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("matplotlib")

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
paper = SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks" / "paper.py")))


def close(expected):
    return pytest.approx(expected, abs=1e-4)


def test_the_symmetric_optimum_falls_by_half_the_hop_penalty():
    optima = paper.hop_penalty("symmetric", [0, 0.1, 1, 3])
    assert [steady.objective for steady in optima] == close([1, 0.95, 0.5, -0.5])


def test_the_far_class_turns_home_where_arriving_pays_for_the_longer_flight():
    before, after = paper.hop_penalty("heterogeneous", [0.59, 0.61])
    assert (before.flight_part, before.reach[2]) == close((0.8, 0))
    assert (after.flight_part, after.reach[2]) == close(((0.8 + 0.8 + 1.1) / 3, 0.5))


def test_capacity_has_a_floor_and_a_plateau():
    # Without limits, every second landing of each class is at A.
    kappa_star = sum(1 / 3 * 0.5 * (1 / 3) / (1 / 3 + flight) for flight in (0.8, 0.8, 1.1))
    floor, tight, short, enough = paper.capacity(
        [0.063, 0.1, kappa_star - 0.002, kappa_star + 1e-4]
    )
    assert np.isnan(floor)
    assert tight > short > 0.401 and enough == close(0.4)


def test_with_equal_rates_the_least_capacity_has_a_closed_form():
    assert paper.least_capacity("symmetric", [1, 2.5]) == close([1 / 6, 1 / 10.5])


def test_the_baselines_have_closed_forms():
    assert paper.baselines() == {
        "greedy": close((2 / 3, 1 / 6)),
        "uniform": close((2 / 3, 1 / 9)),
        "optimal": close((1 / 2, 1 / 9)),
    }


def test_the_twin_approaches_the_fluid_path_as_one_over_root_n():
    fleets = [30, 240, 1920]
    distances = [paper.distance(*paper.departure(fleet, runs=8)[1:]) for fleet in fleets]
    assert paper.exponent(fleets, distances) == pytest.approx(-0.5, abs=0.1)


def test_the_page_shows_the_table_that_the_script_prints():
    assert "\n".join(paper.table()) in PAGE


def test_the_page_shows_every_figure():
    assert re.findall(r"\(paper/(.+)\.png\)", PAGE) == list(paper.FIGURES)
    assert {path.stem for path in (ROOT / "docs" / "paper").iterdir()} == paper.FIGURES.keys()


def test_a_figure_is_drawn_from_the_computed_values():
    figure = paper.draw_baselines()
    figure.savefig("baselines.png")
    _, ours = figure.axes[0].containers
    assert list(ours.datavalues) == close([2 / 3, 2 / 3, 1 / 2])
