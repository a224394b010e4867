"""For authors of controllers: templates to start from, and checks to pass."""

from .checking import check
from .findings import CheckReport, Finding
from .scaffold import Created, new

__all__ = ["CheckReport", "Created", "Finding", "check", "new"]
