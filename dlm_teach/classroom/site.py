"""Build the site: run the chapters, write the generated pages, and call Jupyter Book."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import yaml

from . import appendix
from .ledger import Row, example_names, printed_values
from .paths import BOOK, chapter_paths
from .running import BuildError, execute, for_each_chapter

JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]


def build(target: Path, chapters: list[int] | None = None) -> None:
    """Build the book, or some chapters of it, so that ``target/index.html`` opens it."""
    occupied = target.exists() and (not target.is_dir() or any(target.iterdir()))
    if occupied and not (target / "searchindex.js").is_file():
        raise ValueError(f"{target} holds other files. Choose a new or empty folder.")
    chapter_paths(chapters)
    with TemporaryDirectory() as scratch:
        stage = Path(scratch) / "book"
        skipped = shutil.ignore_patterns("_build", "*.ipynb", ".*", "__pycache__")
        shutil.copytree(BOOK, stage, ignore=skipped, copy_function=shutil.copyfile)

        def run_chapter(chapter: int, path: Path) -> list[Row]:
            notebook = execute(path, DLM_TEACH_BOOK="1")
            nbformat.write(nbformat.from_dict(notebook), stage / "chapters" / path.name)
            outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
            found = [output.get("metadata", {}).get("dlm_ledger", []) for output in outputs]
            return [Row(*row) for rows in found for row in rows]

        by_chapter = for_each_chapter(run_chapter, chapters)
        rows = [row for chapter_rows in by_chapter.values() for row in chapter_rows]
        check_all_compared(rows, list(by_chapter))
        appendix.write_pages(stage / "appendix", rows)
        if chapters:
            _leave_out_absent_pages(stage)
        print("writing the pages", flush=True)
        command = [*JUPYTER_BOOK, "build", "-W", "--keep-going", "--all", "-q", str(stage)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise BuildError(f"Jupyter Book failed:\n{done.stderr or done.stdout}")
        shutil.copytree(stage / "_build" / "html", target, dirs_exist_ok=True)
    appendix.write_ledger_csv(target / "ledger.csv", rows)
    print(f"{len(by_chapter)} chapters. {appendix.totals(rows)}")
    print(f"Open {target / 'index.html'}")


def check_all_compared(rows: list[Row], chapters: list[int]) -> None:
    """Insist that each printed number of these chapters was compared, and only once."""
    for example in example_names():
        record = printed_values(example)
        for key, entry in record["values"].items() if record["chapter"] in chapters else []:
            count = sum((row.example, row.key) == (example, key) for row in rows)
            if count != len(entry["printed"].split()):
                raise BuildError(
                    f"Chapter {record['chapter']} must compare {key} of {example} once."
                )


def _leave_out_absent_pages(stage: Path) -> None:
    contents = yaml.safe_load((stage / "_toc.yml").read_text(encoding="utf-8"))
    for part in contents["parts"]:
        part["chapters"] = [
            page for page in part["chapters"] if any(stage.glob(page["file"] + ".*"))
        ]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    (stage / "_toc.yml").write_text(yaml.safe_dump(contents), encoding="utf-8")
    # Links to the chapters left out have nowhere to go.
    config = yaml.safe_load((stage / "_config.yml").read_text(encoding="utf-8"))
    config["sphinx"]["config"]["suppress_warnings"] = ["myst.xref_missing", "myst.domains"]
    (stage / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
