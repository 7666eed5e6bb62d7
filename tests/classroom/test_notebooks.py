import os
import shutil
import subprocess
import sys

import nbformat
import pytest

from dlm_teach.classroom.paths import ROOT, chapter_paths
from dlm_teach.classroom.running import UNSTORED


@pytest.mark.parametrize("path", chapter_paths().values(), ids=lambda path: path.stem)
def test_outputs_are_stored_since_a_cleared_notebook_compares_nothing(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs and not any(kind in out.get("data", {}) for out in outputs for kind in UNSTORED)
    assert not any(output.get("name") == "stderr" for output in outputs)


def test_a_changed_datum_fails_nbval(tmp_path):
    for folder in ("dlm_teach", "exercises"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    notebook = nbformat.read(chapter_paths()[1], 4)
    del notebook.cells[3:]
    nbformat.write(notebook, tmp_path / "opening.ipynb")

    def nbval():
        command = [
            sys.executable,
            "-m",
            "pytest",
            "--nbval",
            "--nbval-current-env",
            "opening.ipynb",
        ]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert nbval().returncode == 0
    data = tmp_path / "dlm_teach/data/series/nile.csv"
    data.write_text(data.read_text().replace("1873,963", "1873,964"))
    assert "Cell outputs differ" in nbval().stdout
