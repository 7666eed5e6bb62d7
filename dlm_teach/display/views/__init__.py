"""How the results of each method are drawn and tabulated: one module a method."""

import importlib
import pkgutil
from functools import cache


@cache
def load() -> None:
    """Import every module here, so that each registers its ``panel`` and ``frame``."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
