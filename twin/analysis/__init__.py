"""Answers that need no simulation: solve, predict and size."""
