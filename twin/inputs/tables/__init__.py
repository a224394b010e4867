"""A table and its record, and strict readers for its cells. Nothing here guesses."""
