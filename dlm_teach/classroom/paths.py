"""Where the book's sources and the exercises are, in a checkout or in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
BOOK = ROOT / "book"
EXERCISES = ROOT / "exercises"


def chapter_paths(wanted: list[int] | None = None) -> dict[int, Path]:
    """Return the notebooks of the chapters asked for, or of all of them."""
    found = {int(path.name[:2]): path for path in sorted(BOOK.glob("chapters/[0-9][0-9]-*.ipynb"))}
    if unknown := sorted(set(wanted or []) - set(found)):
        raise ValueError(f"There is no chapter {unknown[0]}. Choose from 1 to {max(found)}.")
    return {number: path for number, path in found.items() if not wanted or number in wanted}
