"""The page of a comparison, a sweep or a search for a fleet size."""
