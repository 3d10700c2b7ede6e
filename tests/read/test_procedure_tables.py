"""A table of steps is checked as it was meant, however it was typed."""

import logging

import pytest
from sheets import save_xlsx

import rhplan

PROBLEM = {
    "parts": [
        {"id": "1", "name": "Gehäuse", "tools": ["crane"], "blocked_by": {"+z": ["lid"]}},
        {"id": "lid", "tools": ["gripper"]},
    ]
}
HEADINGS = "Action,Part,Tool,Direction\n"


@pytest.fixture
def checked(tmp_path):
    def plan(rows, encoding="utf-8"):
        (tmp_path / "plan.csv").write_bytes((HEADINGS + rows).encode(encoding))
        return rhplan.check(PROBLEM, tmp_path / "plan.csv", time_limit=0).plan

    return plan


@pytest.mark.parametrize(
    "rows",
    [
        "Remove.,LID,Gripper,Z+\ndismantle,1.0,crane,+z",
        'remove, "lid", "gripper", +z\n,,,\nremove, gehäuse, crane, +z',
    ],
)
def test_spellings_do_not_make_a_plan_illegal(checked, rows):
    plan = checked(rows)
    assert (plan.feasible, plan.task) == (True, "dismantle")
    assert [(step.parts, step.tool) for step in plan.steps] == [(("lid",), "gripper"), (("1",), "crane")]


def test_a_guessed_encoding_is_said(checked, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("rhplan"), "propagate", True)
    with caplog.at_level(logging.INFO, "rhplan"):
        assert checked("fit,Gehäuse,crane,+z\nfit,lid,gripper,+z", "cp1252").feasible
    assert "plan.csv is not UTF-8 and was read as Windows-1252" in caplog.text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("remove,lid,gripper,+z\nremve,1,crane,+z", "row 3: unknown action `remve`; did you mean `remove`"),
        ("remove,lid,gripper,", "row 2: `access` is empty"),
        ("remove,lid,gripper,+z\ninsert,lid,gripper,+z", "add a column `spare`"),
    ],
)
def test_faults_name_the_row_and_the_remedy(checked, rows, words):
    with pytest.raises(rhplan.InputError, match=words):
        checked(rows)


def test_a_workbook_may_hold_its_ids_as_numbers(tmp_path):
    steps = "action|parts|tool|access / insert|1|crane|+z / insert|lid|gripper|+z"
    assert rhplan.check(PROBLEM, save_xlsx(tmp_path / "plan.xlsx", {"Steps": steps}), time_limit=0).legal


@pytest.mark.parametrize("order", ["1 / lid", "Build order / Step|Part|By / 1|1|JB / 2|lid|", "|1|lid"])
def test_a_workbook_may_hold_just_an_order(tmp_path, order):
    plan = rhplan.check(PROBLEM, save_xlsx(tmp_path / "order.xlsx", {"Sheet1": order}), time_limit=0).plan
    assert [step.parts for step in plan.steps] == [("1",), ("lid",)]
