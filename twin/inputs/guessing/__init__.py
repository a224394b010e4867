"""Decides what a file means, by its headers, cells and options, and enters that in its record."""
