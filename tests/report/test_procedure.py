"""The CSV file, the workbook and the notebook table, read back by other libraries."""

import csv
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from rhplan._check.scoring import blank
from rhplan._model.survey import Replacement, Survey
from rhplan._report.csv_file import inert
from rhplan._report.operations import operations
from rhplan._report.procedure import write_plan_csv, write_plan_xlsx

AWKWARD = [
    "=1+1",
    "{=SUM(A1)}",
    "+1+1",
    "-2+3",
    "@SUM(A1)",
    "a;=1+1",
    "<r><t>x</t></r>",
    "<b>bold</b> & co",
    "mailto:x",
    "007",
    '螺栓 "M8", Ø8',
]


def csv_rows(plan, problem, folder):
    write_plan_csv(plan, problem, folder / "plan.csv")
    with (folder / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def workbook(plan, problem, folder):
    write_plan_xlsx(plan, problem, folder / "plan.xlsx")
    return openpyxl.load_workbook(folder / "plan.xlsx")


def test_the_csv_has_a_row_for_each_step_and_adds_up_to_the_plan(plans, valve, tmp_path):
    plan = plans["replace"]
    rows = csv_rows(plan, valve, tmp_path)
    assert [(row["action"], tuple(row["parts"].split("; ")), row["access"].strip()) for row in rows] == [
        (step.action, step.parts, step.access) for step in plan.steps
    ]
    assert sum(float(row["minutes"]) for row in rows) == pytest.approx(plan.minutes)
    assert float(rows[-1]["cumulative_dose_mGy"]) == pytest.approx(plan.dose)
    assert [row["parts"] for row in rows if row["spare"] == "yes"] == ["seal"]
    assert (rows[0]["waived"], rows[5]["mass_kg"], rows[6]["bench"]) == ("body: thread", "0.41", "cartridge")


def test_the_workbook_gives_operations_notes_and_the_record(plans, valve, tmp_path):
    book = workbook(plans["replace"], valve, tmp_path)
    rows = {row[0]: row for row in book["Procedure"].values}
    assert rows["1–4"][1:7] == (
        "Remove 4 × M8 screw",
        "screw-1, screw-2, screw-3, screw-4",
        "hex-6",
        "towards +z (up)",
        0.02,
        8,
    )
    assert dict(book["Notes"].values)["Waivers"].endswith("thread")
    assert dict(book["Summary"].values).items() >= {("Input SHA-256", "ab" * 32), ("Time", "42 min")}
    assert book["Steps"].max_row == 1 + len(plans["replace"].steps)


def test_the_steps_sheet_is_the_csv_file(plans, valve, tmp_path):
    header, *rows = workbook(plans["replace"], valve, tmp_path)["Steps"].values
    for row, line in zip(rows, csv_rows(plans["replace"], valve, tmp_path), strict=True):
        for name, cell in zip(header, row, strict=True):
            if isinstance(cell, str | None):
                assert (cell or "") == line[name].strip()
            else:
                assert cell == pytest.approx(float(line[name]))


def test_rows_are_as_tall_as_their_text_and_a_long_heading_scrolls_away(plain, tmp_path):
    plan, problem = plain([{"id": "lid"}, {"id": "word " * 40 + "end"}])
    sheet = workbook(plan, problem, tmp_path)["Procedure"]
    lines = 200 / sheet.column_dimensions["B"].width
    assert sheet.row_dimensions[sheet.max_row].height >= 15 * lines and sheet.freeze_panes
    faulty = plan._changed(status="unknown", faults=("a fault",) * 40)
    assert workbook(faulty, problem, tmp_path)["Procedure"].freeze_panes is None


def test_a_table_of_a_bad_plan_says_so_first(plans, valve, tmp_path):
    stuck = blank(valve, "dismantle", "changes")._changed(status="infeasible", faults=("`cover` is stuck",))
    for plan, words in [(plans["illegal"], "Do not work from it"), (stuck, "No plan exists")]:
        assert words in csv_rows(plan, valve, tmp_path)[0]["faults"]
        sheet = workbook(plan, valve, tmp_path)["Procedure"]
        assert words in sheet["A2"].value and not any("Done by" in row for row in sheet.values)


def test_no_name_becomes_a_formula_or_a_link_in_the_workbook(plain, tmp_path):
    book = workbook(*plain([{"id": id, "tools": [id]} for id in AWKWARD], name="=A1"), tmp_path)
    assert [row[2].strip() for row in book["Steps"].values][1:] == AWKWARD
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        sheets = [archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name]
    tags = {node.tag.split("}")[1] for sheet in sheets for node in ElementTree.fromstring(sheet).iter()}
    assert "c" in tags and not tags & {"f", "hyperlink"}


@pytest.mark.parametrize("separator", ",;")
def test_no_csv_cell_starts_like_a_formula_with_either_list_separator(separator, plain, tmp_path):
    rows = csv_rows(*plain([{"id": id, "tools": [id]} for id in AWKWARD]), tmp_path)
    assert [row["parts"].replace("'", "") for row in rows] == AWKWARD
    lines = (tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()
    cells = [cell for row in csv.reader(lines, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    assert inert("bolt-1") == "bolt-1"


def test_a_notebook_shows_plans_and_surveys_as_tables_of_plain_text(plain):
    plan, _ = plain([{"id": id} for id in AWKWARD], name="<i>")
    survey = Survey(rows=[Replacement(part=id, status="optimal", cost=2) for id in AWKWARD], name="<i>")
    for record, column in [(plan, 2), (survey, 0)]:
        page = ElementTree.fromstring(record._repr_html_())
        assert [row[column].text for row in page.iterfind(".//tbody/tr")] == AWKWARD
        assert "<i>" in page.findtext("p/b")


def test_an_operation_says_which_fasteners_or_whose_group_it_moves(plain, plans, valve):
    bolts = [{"id": f"tie-bolt-{n}", "kind": "screw", "size": "M12"} for n in (1, 2)]
    assert [(each.subject, each.which) for each in operations(*plain(bolts))] == [
        ("2 × M12 screw", "tie-bolt")
    ]
    assert [each.which for each in operations(plans["dismantle"], valve)[:3]] == ["", "", "with sleeve"]


@pytest.mark.parametrize(
    ("parts", "titles"),
    [
        ([{"id": "bolt-1"}, {"id": "bolt-2"}, {"id": "lid"}], ["2 × bolt", "lid"]),
        ([{"id": "plate-1"}, {"id": "plate-2"}], ["plate-1", "plate-2"]),
        ([{"id": "bolt M6"}, {"id": "bolt M8"}], ["bolt M6", "bolt M8"]),
        ([{"id": "pin-1", "volume": 5}, {"id": "pin-2", "volume": 9}], ["pin-1", "pin-2"]),
        ([{"id": "nut-1", "tools": ["a"]}, {"id": "nut-2", "tools": ["b"]}], ["nut-1", "nut-2"]),
        ([{"id": "nut-1"}, {"id": "lid"}, {"id": "nut-2"}], ["nut-1", "lid", "nut-2"]),
    ],
)
def test_only_consecutive_identical_fasteners_are_one_operation(parts, titles, plain):
    assert [operation.subject for operation in operations(*plain(parts))] == titles
