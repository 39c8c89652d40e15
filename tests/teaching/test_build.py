"""Student copies."""

import ast

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from popwidgets import ask
from popwidgets.cli import main


def built(lesson):
    assert main(["build", str(lesson), "--out", str(lesson.parent / "class")]) == 0
    return lesson.parent / "class" / lesson.name


@pytest.mark.parametrize(
    "source",
    [
        'pw.ask.number("é", "?", answer=1, solution="SECRET")',
        'pw.ask.number("é", "?", solution="SECRET é", answer=1)',
        'pw.ask.number("é", "?", solution=("SECRET"\n  "SECRET")  ,\n  answer=1)',
        'pw.ask.number("é", "?",  # why\n  solution="""SECRET\nSECRET""",  # SECRET\n  answer=1)',
        'pw.ask.number("é", "?", answer=1,  # why\n  solution=f"SECRET {x}")',
        'pw.ask.number("é", "?",\n  answer=1, solution="SECRET"\n)',
        'pw.ask.number("é", "?",  # why\n  solution="SECRET"\n  , answer=1)',
    ],
)
def test_a_solution_goes_and_the_rest_of_the_call_stays(write_notebook, source):
    copy = built(write_notebook("a.ipynb", source))
    (cell,) = nbformat.read(copy, 4).cells
    assert "SECRET" not in copy.read_text("utf-8")
    assert ast.unparse(ast.parse(cell.source)) == "pw.ask.number('é', '?', answer=1)"
    assert cell.metadata.jupyter.source_hidden


def test_outputs_tagged_cells_examples_and_stored_answers_go_too(write_notebook):
    shown = ask.number("n", "How many?", answer=1, hints="Count.", solution="SECRET")._repr_mimebundle_()
    lesson = write_notebook(
        "a.ipynb",
        new_code_cell("q", outputs=[new_output("display_data", shown)]),
        new_markdown_cell("SECRET", metadata={"tags": ["solution"]}),
        new_code_cell("1", metadata={"tags": ["solution"]}, outputs=[new_output("stream", text="SECRET")]),
        '%time 1\ntarget("t", "?", goal=g, example={"SECRET": 1})',
        'other(solution="kept")',
        popwidgets={"version": 1, "answers": {"n": {"kind": "number", "value": "SECRET"}}},
        widgets={"state": "SECRET"},
    )
    before = lesson.read_bytes()
    text = built(lesson).read_text("utf-8")
    assert "SECRET" not in text
    assert all(kept in text for kept in ("How many?", "Count.", "kept", "%time 1"))
    assert lesson.read_bytes() == before


@pytest.mark.parametrize("rest", ["solution=text", "**options", 'solution="a"))('])
def test_a_solution_that_might_stay_behind_stops_the_build(write_notebook, tmp_path, capsys, rest):
    lesson = write_notebook("a.ipynb", "1", f'pw.ask.number("n", "?", {rest})')
    assert main(["build", str(lesson), "--out", str(tmp_path / "class")]) == 2
    assert "a.ipynb, cell 2" in capsys.readouterr().err
    assert not (tmp_path / "class").exists()


def test_only_the_data_that_a_lesson_names_goes_with_it(write_notebook, tmp_path):
    for name in ("counts.csv", "grades.csv"):
        (tmp_path / name).write_text("t,N")
    copy = built(write_notebook("a.ipynb", 'pw.read_counts("counts.csv")'))
    assert sorted(each.name for each in copy.parent.iterdir()) == ["a.ipynb", "counts.csv"]


def test_the_images_that_students_see_go_with_a_lesson(write_notebook, tmp_path):
    (tmp_path / "img").mkdir()
    for name in ("img/a moth.png", "map.svg", "worked.png", "quoted.png"):
        (tmp_path / name).write_text(name)
    prose = '![moth](img/a%20moth.png "A moth") <img src="map.svg"> `![](quoted.png)` ![](attachment:x.png)'
    solution = new_markdown_cell("![](worked.png)", metadata={"tags": ["solution"]})
    folder = built(write_notebook("a.ipynb", new_markdown_cell(prose), solution)).parent
    copied = sorted(each.relative_to(folder).as_posix() for each in folder.rglob("*.*"))
    assert copied == ["a.ipynb", "img/a moth.png", "map.svg"]


def test_a_copy_is_replaced_only_on_request_and_the_lesson_never(write_notebook, tmp_path):
    lesson = write_notebook("a.ipynb", "1")
    copy = built(lesson)
    copy.write_text("mine")
    again = ["build", str(tmp_path), "--out", str(copy.parent)]
    assert (main(again), copy.read_text()) == (2, "mine")
    assert main([*again, "--overwrite"]) == 0
    assert [each.name for each in copy.parent.iterdir()] == ["a.ipynb"]
    assert main(["build", str(lesson), "--out", str(tmp_path), "--overwrite"]) == 2


@pytest.mark.parametrize(
    "command", ["check {0}", "build {0} --out {0}.d", "grade . --lesson {0} --out {0}.csv"]
)
@pytest.mark.parametrize("content", [None, b"", b"\xff{", b"[]", b'{"cells": [7], "metadata": {}}'])
def test_a_missing_or_damaged_lesson_is_one_line_of_error(tmp_path, monkeypatch, capsys, command, content):
    monkeypatch.chdir(tmp_path)
    if content is not None:
        (tmp_path / "a.ipynb").write_bytes(content)
    assert main(command.format("a.ipynb").split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "a.ipynb" in line
