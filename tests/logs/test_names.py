from pathlib import Path

import pytest
from commands import twin_cli
from logs.samples import scenario

import twin


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("run symmetric -c uniform", "city.toml"),
        ("run symmetric -c uniform", "policy.py"),
        ("report a.h5", "sites.CSV"),
        ("calibrate flights.csv", "sites.xlsx"),
    ],
)
def test_a_slip_after_out_destroys_no_other_kind_of_file(command, name):
    twin.run(scenario(), out="a.h5")
    Path(name).write_text("mine")
    refusal = twin_cli(*command.split(), "--out", name)
    assert (refusal.status, Path(name).read_text()) == (2, "mine")
    assert "that is the name of a" in " ".join(refusal.err.split())
