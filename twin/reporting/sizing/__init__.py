"""The description and the page of a search for a fleet size."""
