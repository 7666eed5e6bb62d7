import csv
import os
import subprocess
import sysconfig

import nbformat

from dlm_teach.classroom import cli
from dlm_teach.classroom.exercise import Checked, of_chapter

NAME = "02-local-level"
CHECKED = {f"{e.id}-answer": e for e in of_chapter(2) if isinstance(e, Checked)}


def test_blank_wrong_and_right_copies_get_their_marks(tmp_path):
    def nbgrader(*words):
        activated = {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
        subprocess.run(["nbgrader", *words], cwd=tmp_path, env=os.environ | activated, check=True)

    assert cli.main(["course", str(tmp_path), "--chapters", "2"]) == 0
    nbgrader("generate_assignment", NAME)
    nbgrader("release_assignment", NAME)
    released = tmp_path / "exchange" / "dlm" / "outbound" / NAME / f"{NAME}.ipynb"
    assert "SOLUTION" not in released.read_text() and "means.append" not in released.read_text()
    answers = {
        "blank": {},
        "wrong": {key: f"{e.variable} = lambda *_: 1" for key, e in CHECKED.items()}
        | {"02-quarter-answer": "quarter_variance = 480"},
        "partly": {"02-quarter-answer": "quarter_variance = 800"},
        "right": {key: e.solution_code for key, e in CHECKED.items()},
    }
    for student, own in answers.items():
        notebook = nbformat.read(released, 4)
        for cell in notebook.cells:
            cell.source = own.get(cell.id, cell.source)
        folder = tmp_path / "submitted" / student / NAME
        folder.mkdir(parents=True)
        nbformat.write(notebook, folder / released.name)
    nbgrader("autograde", NAME)
    nbgrader("export")
    with (tmp_path / "grades.csv").open() as file:
        rows = list(csv.DictReader(file))
    marks = {row["student_id"]: float(row["score"]) for row in rows}
    assert marks == {"blank": 0, "wrong": 0, "partly": 1, "right": len(CHECKED)}
    assert float(rows[0]["max_score"]) == len(of_chapter(2))  # the rest is marked by hand
