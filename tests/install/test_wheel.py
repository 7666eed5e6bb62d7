import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from dlm_teach.classroom.paths import ROOT


def test_an_installed_wheel_builds_chapter_2_and_checks_a_worksheet(tmp_path):
    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    run(sys.executable, "-m", "build", "--outdir", "dist", ROOT)  # by way of the sdist
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        *tmp_path.glob("dist/*.whl"),
    )
    # Borrow the dependencies. Their .pth files are not read, so the checkout stays out of reach.
    packages = Path(
        run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    )
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert str(packages) in run(
        python, "-c", "from dlm_teach.classroom.paths import BOOK; print(BOOK)"
    )

    run(python.with_name("dlm-teach"), "book", "site", "--chapters", "2")
    assert (tmp_path / "site/index.html").exists()
    assert 'class="dlm-explorer"' in (tmp_path / "site/chapters/02-local-level.html").read_text()
    run(python.with_name("dlm-teach"), "lab", "mine", "--no-launch")
    assert (tmp_path / "mine/exercises/02-local-level.ipynb").exists()
    code = "from dlm_teach.classroom import check; print(check('02-quarter', 800))"
    assert run(python, "-c", code).startswith("Correct")
