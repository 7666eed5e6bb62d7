"""The API page, written from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

import dlm_teach


def public_names() -> Iterator[tuple[ModuleType, str, Any]]:
    """Yield each public module, with the prefix and the objects that it exports."""
    from .. import classroom, display

    members = [(name, getattr(dlm_teach, name)) for name in dlm_teach.__all__]
    yield dlm_teach, "dlm.", [pair for pair in members if not inspect.ismodule(pair[1])]
    for name, module in [*members, ("display", display), ("classroom", classroom)]:
        if inspect.ismodule(module):
            yield module, f"dlm.{name}.", [(key, getattr(module, key)) for key in module.__all__]


def api_page() -> str:
    parts = []
    for module, prefix, members in public_names():
        parts += [f"## {module.__name__}", _markdown(inspect.getdoc(module) or "").split("\n\n")[0]]
        for name, member in members:
            parts += [f"### {name}", f"```python\n{prefix}{name}{_signature(member)}\n```"]
            parts.append(_markdown(inspect.getdoc(member) or ""))
            if inspect.isclass(member):
                parts.append("\n".join(_attributes(member)))
    return "\n\n".join(parts)


def _signature(member: Any) -> str:
    """Return the arguments without their types; a result is never made by its user."""
    if not callable(member):
        return ""
    found = inspect.signature(member)
    if {"task", "backward"} & set(found.parameters):
        return ""
    kept = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    kept = [p for p in kept if p.name not in getattr(member, "INTERNAL", ())]
    return str(found.replace(parameters=kept, return_annotation=found.empty))


def _attributes(cls: type) -> Iterator[str]:
    for name, member in inspect.getmembers(cls):
        is_value = isinstance(member, property | cached_property)
        ours = is_value or str(getattr(member, "__module__", "")).startswith("dlm_teach")
        if ours and not name.startswith("_") and name not in getattr(cls, "INTERNAL", ()):
            summary = _markdown((inspect.getdoc(member) or "").split("\n\n")[0]).replace("\n", " ")
            call = "" if is_value else _signature(member)
            yield f"- `{name}{call}`{': ' if summary else ''}{summary}"


def _markdown(docstring: str) -> str:
    """Fence the examples, and keep Markdown from reading algebra as markup."""
    paragraphs = []
    for paragraph in docstring.split("\n\n"):
        if paragraph.startswith((">>>", "    ")):
            language = "pycon" if paragraph.startswith(">>>") else "text"
            paragraphs.append(f"```{language}\n{paragraph}\n```")
            continue
        pieces = paragraph.split("``")
        pieces[::2] = [re.sub(r"([*_<$\[])", r"\\\1", piece) for piece in pieces[::2]]
        paragraphs.append("`".join(pieces))
    return "\n\n".join(paragraphs)
