"""A progress bar for work that turns out to be slow."""

import os
from collections.abc import Iterable

from tqdm import tqdm


def progress(steps: int, label: str) -> Iterable[int]:
    """Count to ``steps``, with a bar once a second has passed. The book and its tests get none."""
    if os.environ.get("DLM_TEACH_BOOK") or os.environ.get("DLM_TEACH_STRICT"):
        return range(steps)
    return tqdm(range(steps), desc=label, delay=1, leave=False)
