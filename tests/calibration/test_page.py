from pages import follow

import twin


def test_the_page_works():
    assert "Fitted to 7 legs of 8 rows" in follow("docs/reference/calibration.md")
    assert twin.load("now.toml").start.elapsed.tolist() == [8, 2]
