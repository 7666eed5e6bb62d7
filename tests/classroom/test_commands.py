import pytest

from dlm_teach.classroom import cli


def test_lab_keeps_an_edited_file_and_restores_a_deleted_one(tmp_path, capsys):
    command = ["lab", str(tmp_path), "--no-launch", "--chapters", "2"]
    assert cli.main(command) == 0
    edited, deleted = (
        tmp_path / part / "02-local-level.ipynb" for part in ("exercises", "chapters")
    )
    edited.write_text("my work")
    deleted.unlink()
    assert cli.main(command) == 0
    assert edited.read_text() == "my work" and deleted.exists()
    assert "Kept your exercises/02-local-level.ipynb" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "extra"), [("book", "book"), ("lab", "book"), ("course", "teach")]
)
def test_a_missing_extra_is_named(command, extra, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cli, "find_spec", lambda _: None)
    assert cli.main([command, str(tmp_path)]) == 1
    assert f"'{extra}' extra" in capsys.readouterr().err


def test_the_book_is_not_built_over_other_files(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert cli.main(["book", str(tmp_path)]) == 1
    assert "holds other files" in capsys.readouterr().err


def test_an_unknown_chapter_is_refused_before_anything_is_written(tmp_path, capsys):
    assert cli.main(["course", str(tmp_path / "new"), "--chapters", "2", "99"]) == 1
    assert "no chapter 99" in capsys.readouterr().err and not (tmp_path / "new").exists()
