"""The ledger, the exercises, and the commands that build the book and lay out a class."""

from .checking import check, grade, hint, solution
from .exercise import Calculation, Coding, Judgement, Mistake
from .ledger import compare
from .worksheets import exercises

__all__ = [
    "Calculation",
    "Coding",
    "Judgement",
    "Mistake",
    "check",
    "compare",
    "exercises",
    "grade",
    "hint",
    "solution",
]
