import re
from pathlib import Path

import h5py
from pages import follow, read

import twin


def test_the_page_works_and_names_all_that_the_files_hold():
    follow("docs/logs.md")
    twin.export("study.h5", "study")
    names = {path.name for path in Path().glob("*/*.csv")}
    for path in ("day.h5", "study.h5"):
        with h5py.File(path) as file:
            names |= {*file, *file.attrs}
    assert "legs.csv" in names
    assert names <= set(re.findall(r"`([\w.]+)`", read("docs/logs.md")))
