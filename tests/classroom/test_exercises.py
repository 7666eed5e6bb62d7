from pathlib import Path

import nbformat
import numpy as np
import pytest

from dlm_teach.classroom import Coding, check, grade, hint, solution
from dlm_teach.classroom.exercise import Checked, find, of_chapter
from dlm_teach.classroom.paths import EXERCISES, chapter_paths
from dlm_teach.classroom.worksheets import IMPORTS, worksheet

CHAPTERS = chapter_paths()
CHECKED = [e for chapter in CHAPTERS for e in of_chapter(chapter) if isinstance(e, Checked)]


def typed_into_a_worksheet(exercise, code):
    names = {}
    exec(f"{IMPORTS}\n{code}", names)
    return names[exercise.variable]


@pytest.mark.parametrize("exercise", CHECKED, ids=lambda exercise: exercise.id)
def test_stub_solution_and_each_mistake_get_their_own_reply(exercise):
    stub = typed_into_a_worksheet(exercise, exercise.stub)
    assert check(exercise.id, stub).status == "not attempted"
    assert check(exercise.id, typed_into_a_worksheet(exercise, exercise.solution_code))
    assert len({mistake.message for mistake in exercise.mistakes}) == len(exercise.mistakes) > 0
    for mistake in exercise.mistakes:
        reply = check(exercise.id, mistake.answer)
        assert (reply.status, reply.message.split()) == ("wrong", mistake.message.split())
    nonsense = (lambda *_: np.nan) if isinstance(exercise, Coding) else np.nan
    with pytest.raises(AssertionError):
        grade(exercise.id, nonsense)


@pytest.mark.parametrize("chapter", CHAPTERS, ids="{:02}-".format)
def test_the_worksheet_is_what_the_key_gives(chapter):
    ids = [exercise.id for exercise in of_chapter(chapter)]
    assert len(set(ids)) == len(ids) and all(i.startswith(f"{chapter:02}-") for i in ids)
    assert all(exercise.hints for exercise in of_chapter(chapter))
    stored = nbformat.read(EXERCISES / CHAPTERS[chapter].name, 4)
    nbformat.validate(stored)
    assert stored == worksheet(chapter), "Run `make refresh`."


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda *_: 1 / 0, "ZeroDivisionError"),
        (lambda *_: None, "is None"),
        (lambda *_: [1, 2], "has shape (2,)"),
        (lambda y, *_: y, "NaN"),
        (lambda *_: "many", "real numbers"),
        (lambda y, *_: np.zeros(len(y)), "too small"),
        (3, "function itself"),
    ],
)
def test_a_broken_answer_gets_one_plain_sentence(answer, words):
    reply = check("02-filter-with-gaps", answer)
    assert reply.status == "wrong" and words in reply.message and "\n" not in reply.message


def test_an_answer_cannot_spoil_the_inputs():
    check("02-filter-with-gaps", lambda y, *_: y.fill(0))
    assert find("02-filter-with-gaps").cases[0]["y"][0] == 150


def test_hints_climb_and_then_point_to_the_solution():
    first, second, third = (hint("02-quarter").message for _ in range(3))
    assert first.startswith("Hint 1 of 2") and second == third and "solution" in third
    assert "quarter_variance =" in solution("02-quarter").message


def test_no_released_id_has_gone_and_every_new_one_is_on_record():
    recorded = Path(__file__).with_name("exercise_ids.txt").read_text().split()
    assert sorted(e.id for chapter in CHAPTERS for e in of_chapter(chapter)) == recorded
