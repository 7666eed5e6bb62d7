"""Several models at once: multi-process models of class I and class II."""

from .class_one import Averaged, average
from .class_two import Regime, switching
from .collapsing import collapse
from .distribution import Mixture
from .switched import Switched

__all__ = ["Averaged", "Mixture", "Regime", "Switched", "average", "collapse", "switching"]
