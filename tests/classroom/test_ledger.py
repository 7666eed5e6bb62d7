import pytest

from dlm_teach.classroom import compare
from dlm_teach.classroom.ledger import LedgerError, example_names, printed_values, rows_for
from dlm_teach.classroom.running import BuildError
from dlm_teach.classroom.site import check_all_compared

C = [80.2, 46.0, 33.8, 27.9, 24.8, 22.9, 21.8, 21.2, 20.7367]


def test_a_recorded_difference_is_pinned_to_our_value():
    rows = rows_for("wh-02-kurit", {"C": C})
    assert [row.verdict for row in rows] == ["agrees"] * 8 + ["differs"]
    assert all(row.expected for row in rows)
    for moved in ([81, *C[1:]], [*C[:8], 20.8], [*C[:8], 20], C[:5]):
        with pytest.raises(LedgerError, match="C, t = "):
            compare("wh-02-kurit", C=moved)


def test_a_student_who_changes_a_setting_gets_no_error(monkeypatch, capsys):
    monkeypatch.delenv("DLM_TEACH_STRICT")
    compare("wh-02-kurit", limit=0.5)
    assert "no longer the book" in capsys.readouterr().out


def test_the_build_notices_a_number_that_was_never_compared():
    with pytest.raises(BuildError, match="must compare"):
        check_all_compared(rows_for("wh-02-kurit", {"C": C}), [2])


@pytest.mark.parametrize("example", example_names())
def test_every_allowance_and_difference_has_a_reason(example):
    for entry in printed_values(example)["values"].values():
        assert ("tolerance" in entry) <= ("reason" in entry)
        assert all(difference["why"] for difference in entry.get("differs", []))
