"""Lay out a student's folder or a tutor's course, and never overwrite what is there."""

import inspect
import json
import re
from pathlib import Path
from typing import Any

from .exercise import Checked, Coding, Exercise, of_chapter
from .paths import chapter_paths
from .worksheets import cell, exercise_cells, worksheet

POINTS = 1  # for each exercise
NBGRADER_CONFIG = """\
from pathlib import Path

c = get_config()
here = Path(__file__).resolve().parent
c.CourseDirectory.course_id = "dlm"
c.CourseDirectory.root = str(here)
c.Exchange.root = str(here / "exchange")  # on a shared server, point this at the real exchange
c.ClearSolutions.code_stub = {"python": "# Your work goes here."}
c.Execute.timeout = 120
"""


def lay_out_lab(folder: Path, chapters: list[int] | None = None) -> None:
    """Copy the chapters and the worksheets into ``folder``."""
    files = {}
    for chapter, path in chapter_paths(chapters).items():
        files[f"chapters/{path.name}"] = path.read_bytes()
        files[f"exercises/{path.name}"] = _as_file(worksheet(chapter))
    _write_new(folder, files)


def lay_out_course(folder: Path, chapters: list[int] | None = None) -> None:
    """Make ``folder`` an nbgrader course, with one assignment for each chapter."""
    files = {"nbgrader_config.py": NBGRADER_CONFIG.encode()}
    for chapter, path in chapter_paths(chapters).items():
        files[f"source/{path.stem}/{path.name}"] = _as_file(tutor_copy(chapter))
    _write_new(folder, files)
    (folder / "exchange").mkdir(exist_ok=True)


def tutor_copy(chapter: int) -> dict[str, Any]:
    """Return the worksheet with its solutions and marked tests, as nbgrader's source."""
    notebook = worksheet(chapter)
    title, imports = notebook["cells"][:2]
    notebook["cells"] = [_marked(title, locked=True), _marked(imports, locked=True)]
    for number, exercise in enumerate(of_chapter(chapter), 1):
        statement, answer, *check = exercise_cells(exercise, f"{chapter}.{number}")
        answer["source"] = _with_solution(exercise)
        notebook["cells"] += [
            _marked(statement, locked=True),
            _marked(answer, solution=True, grade=not check),
            *check,
        ]
        if isinstance(exercise, Checked):
            test = "# This cell is marked. It fails until the answer is right.\n"
            test += "from dlm_teach.classroom import grade\n\n"
            test += f'grade("{exercise.id}", {exercise.variable})'
            marked = _marked(cell("code", f"{exercise.id}-test", test), grade=True, locked=True)
            notebook["cells"].append(marked)
    return notebook


def _with_solution(exercise: Exercise) -> str:
    if isinstance(exercise, Coding):
        heading, _, unfinished = exercise.stub.rpartition("\n")
        body = exercise.solution_code.removeprefix(heading)
        return f"{heading}\n    ### BEGIN SOLUTION{body}\n    ### END SOLUTION\n{unfinished}"
    if isinstance(exercise, Checked):
        return f"{exercise.stub}\n### BEGIN SOLUTION\n{exercise.solution_code}\n### END SOLUTION"
    return inspect.cleandoc(exercise.reasoning)


def _marked(plain: dict[str, Any], **roles: bool) -> dict[str, Any]:
    marks: dict[str, Any] = {"grade": False, "solution": False, "locked": False, "task": False}
    marks |= {"grade_id": re.sub(r"[^\w-]", "_", plain["id"]), "schema_version": 3, **roles}
    if marks["grade"]:
        marks["points"] = POINTS
    return plain | {"metadata": {"nbgrader": marks}}


def _as_file(notebook: dict[str, Any]) -> bytes:
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _write_new(folder: Path, files: dict[str, bytes]) -> None:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder.")
    written = 0
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                file.write(content)
            written += 1
        except FileExistsError:
            if not path.is_file() or path.read_bytes() != content:
                print(f"Kept your {name}. To get a fresh copy, rename yours and run this again.")
    print(f"Wrote {written} new file(s) in {folder}.", flush=True)
