"""The map of a run, with a frame for each step of time."""
