import re

import pytest

from dlm_teach.classroom.api import public_names
from dlm_teach.classroom.paths import BOOK, ROOT

PAGES = [ROOT / "README.md", BOOK / "appendix/notation.md", BOOK / "appendix/teaching.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_in_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_every_public_name_has_an_example():
    members = [(prefix + name, member) for _, prefix, own in public_names() for name, member in own]
    assert [name for name, member in members if ">>>" not in (member.__doc__ or "")] == []
