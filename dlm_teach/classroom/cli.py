"""The ``dlm-teach`` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path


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
        ("refresh", _refresh, "for authors: store fresh outputs and rewrite the worksheets"),
    ]:
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(action=action)
        if name != "refresh":
            command.add_argument("folder", type=Path, metavar="DIR")
        command.add_argument("--chapters", type=int, nargs="+", metavar="N", help="only these")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and turn a foreseeable failure into one message."""
    arguments = _parser().parse_args(argv)
    try:
        arguments.action(arguments)
    except (ValueError, RuntimeError, OSError) as error:
        print(f"dlm-teach: {error}", file=sys.stderr)
        return 1
    return 0
