"""The built-in controllers. They use only the core's public names, as anyone's would."""

from .baselines import Greedy, ShortestPath, Uniform
from .feedback import MeanFieldFeedback
from .mean_field import MeanField

__all__ = ["Greedy", "MeanField", "MeanFieldFeedback", "ShortestPath", "Uniform"]
