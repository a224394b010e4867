"""A forecast in words, and as a page."""
