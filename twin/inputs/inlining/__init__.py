"""From the files that a scenario names to the rows that it would have inline."""
