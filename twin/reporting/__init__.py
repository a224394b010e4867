"""One page that shows what happened in a run or a study, and the same figures for notebooks."""

from .reports import figures, report

__all__ = ["figures", "report"]
