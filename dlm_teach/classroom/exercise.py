"""An exercise, defined once in exercises/key/chNN.py, and how to find it by its id."""

import ast
import importlib.util
import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from .paths import EXERCISES


class Mistake(NamedTuple):
    """A tempting wrong answer (a value, or a function like the solution) and what to say.

    >>> Mistake(45, "Your weights are swapped.").answer
    45
    """

    answer: Any
    message: str


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """What every kind shares. Text is Markdown; an id is 'NN-words' and never changes."""

    id: str
    title: str
    statement: str
    hints: Sequence[str]
    reasoning: str

    @property
    def stub(self) -> str:
        return ""

    @property
    def solution_code(self) -> str:
        return ""

    @property
    def worked_solution(self) -> str:
        code = f"```python\n{self.solution_code}\n```\n\n" if self.solution_code else ""
        return code + inspect.cleandoc(self.reasoning)


@dataclass(frozen=True, kw_only=True)
class Judgement(Exercise):
    """A question answered in words. ``reasoning`` is the model answer, and a tutor marks it.

    >>> texts = dict(title="Why?", statement="Why discount?", hints=[], reasoning="News ages.")
    >>> Judgement(id="02-why", **texts).worked_solution
    'News ages.'
    """


@dataclass(frozen=True, kw_only=True)
class Checked(Exercise):
    """An exercise with a right answer. Its solution may use np, pd, stats and dlm."""

    solution: Callable[..., Any]
    mistakes: Sequence[Mistake]
    praise: str  # follows "Correct.", and says what the answer shows
    rtol: float = 1e-6
    atol: float = 1e-9

    @property
    def variable(self) -> str:
        """The name to which the student gives the answer."""
        return self.solution.__name__

    def _parsed(self) -> tuple[list[str], list[ast.stmt], int]:
        """Return the solution's lines, its statements, and the line on which they start."""
        text = textwrap.dedent(inspect.getsource(self.solution))
        tree = ast.parse(text).body[0]
        assert isinstance(tree, ast.FunctionDef)
        docstring = tree.body[0].end_lineno if ast.get_docstring(tree) else None
        return text.splitlines(), tree.body, docstring or tree.body[0].lineno - 1


@dataclass(frozen=True, kw_only=True)
class Coding(Checked):
    """The student writes a function, which is tried on each of ``cases`` (arguments by name).

    >>> texts = dict(title="Total", statement="Add y up.", hints=[], reasoning="", praise="")
    >>> Coding(id="02-sum", solution=np.sum, cases=[dict(a=[1, 2])], mistakes=[], **texts).variable
    'sum'
    """

    cases: Sequence[Mapping[str, Any]]

    @property
    def stub(self) -> str:
        lines, _, start = self._parsed()
        return "\n".join([*lines[:start], "    return ..."])

    @property
    def solution_code(self) -> str:
        return "\n".join(self._parsed()[0])


@dataclass(frozen=True, kw_only=True)
class Calculation(Checked):
    """The student works out a value. ``solution`` takes no arguments, and ends in one return.

    >>> def limit():
    ...     "the limit of A"
    ...     return 0.2
    >>> texts = dict(title="A", statement="Find it.", hints=[], reasoning="", praise="")
    >>> Calculation(id="02-limit", solution=limit, mistakes=[], **texts).stub
    'limit = ...  # the limit of A'
    """

    rtol: float = 5e-3  # three figures by hand are enough

    @property
    def stub(self) -> str:
        remark = f"  # {self.solution.__doc__}" if self.solution.__doc__ else ""
        return f"{self.variable} = ...{remark}"

    @property
    def solution_code(self) -> str:
        lines, statements, start = self._parsed()
        last = statements[-1].lineno - 1
        lines[last] = lines[last].replace("return", f"{self.variable} =", 1)
        return textwrap.dedent("\n".join(lines[start:])).strip()


@cache
def of_chapter(chapter: int) -> tuple[Exercise, ...]:
    """Return a chapter's exercises, in order."""
    path = EXERCISES / "key" / f"ch{chapter:02}.py"
    spec = importlib.util.spec_from_file_location(f"dlm_teach_key_{chapter:02}", path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise ValueError(f"There are no exercises for chapter {chapter}.")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return tuple(module.EXERCISES)


def find(exercise_id: str) -> Exercise:
    """Return the exercise with this id."""
    if not isinstance(exercise_id, str) or not exercise_id[:2].isdecimal():
        raise ValueError(f"{exercise_id!r} is no exercise id. They look like '02-one-month'.")
    known = {exercise.id: exercise for exercise in of_chapter(int(exercise_id[:2]))}
    if exercise_id not in known:
        raise ValueError(f"There is no exercise {exercise_id!r}. That chapter has {list(known)}.")
    return known[exercise_id]
