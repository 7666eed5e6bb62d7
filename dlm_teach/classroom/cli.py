"""The ``dlm-teach`` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from .folders import lay_out_course, lay_out_lab
from .paths import chapter_paths


def _need(extra: str, *modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise ValueError(
            f"This command needs the '{extra}' extra ({missing[0]} is missing). Install dlm-teach "
            f'again with it, for instance: pip install ".[{extra}]"'
        )


def _book(arguments: argparse.Namespace) -> None:
    _need("book", "jupyter_book", "nbclient", "ipykernel")
    from .site import build

    build(arguments.folder, arguments.chapters)


def _lab(arguments: argparse.Namespace) -> None:
    if not arguments.no_launch:
        _need("book", "jupyterlab")
    lay_out_lab(arguments.folder, arguments.chapters)
    if not arguments.no_launch:
        from jupyterlab.labapp import LabApp

        os.chdir(arguments.folder)
        LabApp.launch_instance(argv=arguments.for_jupyter)


def _course(arguments: argparse.Namespace) -> None:
    _need("teach", "nbgrader")
    lay_out_course(arguments.folder, arguments.chapters)
    first = next(iter(chapter_paths(arguments.chapters).values())).stem
    print(f"Activate this environment, then in that folder: nbgrader generate_assignment {first}")


def _refresh(arguments: argparse.Namespace) -> None:
    _need("book", "nbclient", "ipykernel")
    from .running import refresh

    refresh(arguments.chapters)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dlm-teach", description="Dynamic linear models, hands on."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, action, summary in [
        ("book", _book, "build the site, so that DIR/index.html opens it"),
        ("lab", _lab, "copy the chapters and worksheets to DIR, and open JupyterLab there"),
        ("course", _course, "lay out an nbgrader course in DIR"),
        ("refresh", _refresh, "for authors: store fresh outputs and rewrite the worksheets"),
    ]:
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(action=action)
        if name != "refresh":
            command.add_argument("folder", type=Path, metavar="DIR")
        command.add_argument("--chapters", type=int, nargs="+", metavar="N", help="only these")
        if name == "lab":
            command.add_argument("--no-launch", action="store_true", help="only copy the files")
            command.epilog = "Other options, such as --port=8890, are passed to JupyterLab."
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and turn a foreseeable failure into one message."""
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.action is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    arguments.for_jupyter = others
    try:
        arguments.action(arguments)
    except (ValueError, RuntimeError, OSError) as error:
        print(f"dlm-teach: {error}", file=sys.stderr)
        return 1
    return 0
