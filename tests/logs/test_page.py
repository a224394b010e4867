import re
from pathlib import Path

import h5py
from logs.samples import scenario
from pages import follow, read

import twin
from twin.model.series import SERIES


def test_the_page_works_and_names_all_that_the_files_hold():
    follow("docs/reference/logs.md")
    study = twin.sweep(
        scenario(), {"fleet.size": [20, 30]}, ["uniform"], runs=2, jobs=1, out="s.h5"
    )
    twin.export(study, "study")
    names = {path.name for path in Path().glob("*/*.csv")}
    with h5py.File("day.h5") as file:
        names |= {*file, *file.attrs, *SERIES}
    assert {"legs.csv", "passengers.csv", "changes.csv"} <= names
    assert names <= set(re.findall(r"`([\w.]+)`", read("docs/reference/logs.md")))
