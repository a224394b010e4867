"""The description and the page of a comparison or a sweep."""
