import doctest
import re

import numpy as np
import pandas as pd
import pytest

import dlm_teach
from dlm_teach.classroom.api import public_names
from dlm_teach.classroom.paths import BOOK, ROOT

PAGES = [ROOT / "README.md", BOOK / "appendix/notation.md", BOOK / "appendix/teaching.md"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_in_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


EXAMPLES = {
    prefix + name: (member.__doc__, {} if module is dlm_teach else dict(own))
    for module, prefix, own in public_names()
    for name, member in own
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_public_name_has_an_example_that_runs_as_the_api_page_shows_it(name):
    text, imported = EXAMPLES[name]
    names = {"dlm": dlm_teach, "np": np, "pd": pd, **imported}
    example = doctest.DocTestParser().get_doctest(text or "", names, name, None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    failed, attempted = runner.run(example)
    assert attempted and not failed
