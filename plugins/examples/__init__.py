"""Worked examples to run as they are, or to copy. None of them loads unless it is named."""
