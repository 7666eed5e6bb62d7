"""A chapter's exercises as the reader meets them: in the chapter, and as a worksheet."""

import inspect
from typing import Any

from ..display.notebook import say
from .exercise import Checked, Exercise, of_chapter
from .paths import chapter_paths

FORMAT = 1  # of worksheets, recorded in their metadata
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
IMPORTS = """\
import numpy as np
import pandas as pd
from scipy import stats

import dlm_teach as dlm
from dlm_teach.classroom import check, hint, solution"""
INSTRUCTIONS = """\
Run the first cell. Then replace the dots in each exercise and run its `check`. If you are \
stuck, run `hint` with the same id in a new cell, more than once if need be, and then `solution`."""


def exercises(chapter: int) -> None:
    """Show a chapter's exercises, each with its hints and its solution folded.

    >>> exercises(2)
    {...Exercise 2.1. One month by hand...
    """
    name = chapter_paths([chapter])[chapter].name
    parts = [f"To have your answers checked, open the worksheet `exercises/{name}` in JupyterLab."]
    for number, exercise in enumerate(of_chapter(chapter), 1):
        hints = "\n".join(f"1. {' '.join(text.split())}" for text in exercise.hints)
        pieces = [
            f'<div class="exercise" id="exercise-{exercise.id}">',
            f"**Exercise {chapter}.{number}. {exercise.title}**",
            inspect.cleandoc(exercise.statement),
            f"```python\n{exercise.stub}\n```" if exercise.stub else "",
            f"<details><summary>Hints</summary>\n\n{hints}\n\n</details>",
            f"<details><summary>Solution</summary>\n\n{exercise.worked_solution}\n\n</details>",
            "</div>",
        ]
        parts += filter(None, pieces)
    say("\n\n".join(parts))


def cell(kind: str, cell_id: str, text: str) -> dict[str, Any]:
    """Return a notebook cell that has not been run."""
    unrun: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
    return {"cell_type": kind, "id": cell_id, "metadata": {}, "source": text, **unrun}


def exercise_cells(exercise: Exercise, number: str) -> list[dict[str, Any]]:
    """Return the statement, the place for the answer, and its check if it has one."""
    statement = f"## {number} {exercise.title}\n\n{inspect.cleandoc(exercise.statement)}"
    cells = [cell("markdown", f"{exercise.id}-statement", statement)]
    if not isinstance(exercise, Checked):
        prompt = f'*Write your answer here, then compare it with `solution("{exercise.id}")`.*'
        return [*cells, cell("markdown", f"{exercise.id}-answer", prompt)]
    return [
        *cells,
        cell("code", f"{exercise.id}-answer", exercise.stub),
        cell("code", f"{exercise.id}-check", f'check("{exercise.id}", {exercise.variable})'),
    ]


def worksheet(chapter: int) -> dict[str, Any]:
    """Return a chapter's worksheet as a notebook."""
    title = f"# Exercises for chapter {chapter}\n\n{INSTRUCTIONS}"
    cells = [cell("markdown", "title", title), cell("code", "imports", IMPORTS)]
    for number, exercise in enumerate(of_chapter(chapter), 1):
        cells += exercise_cells(exercise, f"{chapter}.{number}")
    metadata = {"kernelspec": KERNEL, "dlm_teach": {"format": FORMAT, "chapter": chapter}}
    return {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
