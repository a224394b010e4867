"""Results in words, for the terminal and the page alike; and the pages, in `reports.py`."""
