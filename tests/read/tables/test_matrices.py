"""Matrices are found wherever they stand, matched by label, and never misread."""

import numpy as np
import openpyxl
import pytest
from matrix_layouts import layout
from scipy.io import savemat
from scipy.sparse import csc_matrix
from sheets import blocking, precedence, read, said, save_csvs, save_ods, save_xlsx

from rhplan._read.tables import sheet, xlsx
from rhplan._support.errors import InputError

PARTS = "id|tools / base|crane / lid|grip / bolt|hex"
LABELLED = "|base|lid|bolt / base|0|1|1 / lid|0|0|1 / bolt|0|0|0"
BARE = "0|1|1 / 0|0|1 / 0|0|0"
CONNECTION = "0|1|2 / 1|0|2 / 2|2|0"
UPWARDS = {("base", "lid"), ("base", "bolt"), ("lid", "bolt")}
DOWNWARDS = {(other, one) for one, other in UPWARDS}


@pytest.fixture
def book(tmp_path):
    return lambda sheets, **options: read(
        save_xlsx(tmp_path / "m.xlsx", {"parts": PARTS} | sheets), **options
    )


def test_random_layouts_are_read_right_or_refused_and_labelled_ones_always_read(tmp_path):
    refused = []
    for seed in range(400):
        made = layout(seed)
        save = (save_csvs, save_xlsx, save_csvs, save_ods)[seed % 4]
        path = save(tmp_path / f"{seed}{('', '.xlsx', '', '.ods')[seed % 4]}", made.sheets)
        try:
            problem = read(path)
        except InputError:
            refused.append(made.choices["labels"])
            continue
        assert blocking(problem, "+z") == made.marked, seed
        assert sorted(part.id for part in problem.parts) == sorted(made.ids), seed
    assert set(refused) <= {"none", "top", "left"}
    assert len(refused) < 12


@pytest.mark.parametrize(
    ("name", "direction"),
    [
        *(
            (name, "+x")
            for name in ["+X", "X+", "x", "Interference X", "INTERFERENCEX", "I_px", "干涉矩阵-X"]
        ),
        *(
            (name, "-x")
            for name in ["-x", "X-", "−X", "X–", "interference_-x", "XMinus", "X轴负向", "干涉(-X)"]
        ),
    ],
)
def test_the_name_gives_the_direction_and_the_opposite_is_the_transpose(book, name, direction):
    problem = book({name: LABELLED})
    assert blocking(problem, direction) == UPWARDS
    assert blocking(problem, "-x" if direction == "+x" else "+x") == DOWNWARDS
    assert list(problem.directions) == ["+x", "-x"]


def test_a_given_opposite_is_used_as_given(book):
    assert blocking(book({"+z": BARE, "-z": "0|0|0 / 1|0|0 / 0|0|0"}), "-z") == {("lid", "base")}


def test_a_dash_is_a_minus_beside_a_plus(book):
    assert blocking(book({"interference-x": BARE, "interference+z": BARE}), "-x") == UPWARDS


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        (LABELLED, {"moving": "column"}, DOWNWARDS),
        (LABELLED, {"direction_of": "insertion"}, DOWNWARDS),
        (f"a(i,j) = 1 if part i blocks part j / {LABELLED}", {}, DOWNWARDS),
        (f"a(i,j) = 1 if part j blocks part i / {LABELLED}", {}, UPWARDS),
        (f"Columns: moving part / {LABELLED}", {}, DOWNWARDS),
        (f"{LABELLED} /  / 1 = free, 0 = blocked", {}, DOWNWARDS),
        (f"{LABELLED} /  / 1 = interference, 0 = no interference", {}, UPWARDS),
        (f"{LABELLED} /  / 0 if free, 1 if blocked", {}, UPWARDS),
        ("bolt|lid|base| / 1|1|0|base / 1|0|0|lid / 0|0|0|bolt", {}, UPWARDS),
        ("0|0.3|100 / 0.1|0|100 / 0.1|0.1|0", {"blocking_values": "0.3,100"}, UPWARDS),
        ("|0|1|2 / 0|0|1|1 / 1|0|0|1 / 2|0|0|0", {}, UPWARDS),
        ("|1|2|3 / base|0|1|1 / lid|0|0|1 / bolt|0|0|0", {}, UPWARDS),
        ("part|blocked by / base|lid, bolt / lid|bolt", {}, UPWARDS),
    ],
)
def test_options_and_legends_set_the_conventions(book, table, options, expected):
    assert blocking(book({"+z": table}, **options), "+z") == expected


@pytest.mark.parametrize(
    "table",
    [
        f"+X / {BARE} /  / +Z / {LABELLED}",
        f"+X / {LABELLED} / +Z / {LABELLED}",
        f"+X{LABELLED} /  / +Z{LABELLED}",
        "+X||||+Z / 0|1|1||0|1|1 / 0|0|1||0|0|1 / 0|0|0||0|0|0",
        "|base|lid|bolt / base||+x, +z|x+ z+ / lid|||+X;+Z / bolt|||",
        "|base-X+|base-Z+|lid-X+|lid-Z+|bolt-X+|bolt-Z+ / base|||1|1|1|1 / lid|||||1|1 / bolt|0|0|0|0|0|0",
        "|base||lid||bolt| / |+x|+z|+x|+z|+x|+z / lid|||||1|1 / base|||1|1|1|1 / bolt||||||",
    ],
)
def test_one_sheet_may_hold_several_directions(book, table):
    problem = book({"interference": table})
    assert blocking(problem, "+x") == blocking(problem, "+z") == UPWARDS


@pytest.mark.parametrize("axis", [1, 2], ids=["by direction", "by part"])
def test_a_bare_wide_matrix_shows_its_layout_by_its_symmetry(tmp_path, axis):
    dice = np.random.default_rng(1)
    pages = [(dice.random((8, 8)) < 0.4) * (1 - np.eye(8, dtype=int)) for _ in range(3)]
    wide = np.stack([page for plus in pages for page in (plus, plus.T)], axis).reshape(8, 48)
    problem = read(save_xlsx(tmp_path / "m.xlsx", {"interference": wide.tolist()}))
    assert blocking(problem, "-y") == {(str(j + 1), str(i + 1)) for i, j in np.argwhere(pages[1])}


@pytest.mark.parametrize(
    ("sheets", "options", "fastened"),
    [
        ({"Connection": CONNECTION}, {}, {("base", "bolt"), ("lid", "bolt")}),
        ({"Connection": CONNECTION}, {"fastened_value": 1}, {("base", "lid")}),
        ({"Connection": f"{CONNECTION} /  / 1|fastened / 2|contact"}, {}, {("base", "lid")}),
        ({"连接矩阵": f"{CONNECTION} /  / 0表示无连接，1表示稳定连接，2表示接触连接"}, {}, {("base", "lid")}),
        (
            {"Connection": CONNECTION, "Legend": "Connection: 1 = fastened, 2 = contact"},
            {},
            {("base", "lid")},
        ),
        ({"Joints": "Part 1|Part 2|Type / base|lid|bolted / lid|bolt|contact"}, {}, {("base", "lid")}),
        ({"Sheet2": CONNECTION}, {"table": ["Sheet2=connection"], "fastened_value": 1}, {("base", "lid")}),
    ],
)
def test_connections(book, sheets, options, fastened):
    assert set(book(sheets, **options).fastened) == fastened


def test_an_asymmetric_connection_is_warned_of_with_its_cell(book):
    problem = book({"connection": "0|1|2 / 1|0|0 / 1|0|0"})
    assert problem.fastened == (("base", "bolt"),)
    assert "asymmetric" in said(problem)
    assert "cell C1" in said(problem)


@pytest.mark.parametrize(
    ("table", "options", "pair"),
    [
        ("0|0|0 / 1|0|0 / 0|0|0", {}, ("base", "lid")),
        ("0|0|0 / 1|0|0 / 0|0|0", {"supported": "column"}, ("lid", "base")),
        ("S(i,j) = 1 if i supports j / 0|0|0 / 1|0|0 / 0|0|0", {}, ("lid", "base")),
        ("Part|Supported by / lid|base", {}, ("base", "lid")),
    ],
)
def test_supports(book, table, options, pair):
    assert book({"support": table}, **options).supports == (pair,)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("0|0|0 / 1|0|0 / 0|1|0", {}),
        ("|| / 1|| / |1|", {}),
        ("0|1|0 / 0|0|1 / 0|0|0", {"fitted_first": "row"}),
        ("The row precedes the column / 0|1|0 / 0|0|1 / 0|0|0", {}),
        ("base|lid / lid|bolt", {}),
        ("lid|base / bolt|lid", {"fitted_first": "column"}),
        ("after|before / lid|base / bolt|lid", {}),
        ("id|Immediate predecessors / base|- / lid|base / bolt|lid", {}),
        ("Remove first|Then remove / lid|base / bolt|lid", {}),
        ("Disassembly order / first|then / lid|base / bolt|lid", {}),
    ],
)
def test_precedence(book, table, options):
    assert precedence(book({"precedence": table}, **options)) == {("base", "lid"), ("lid", "bolt")}


@pytest.mark.parametrize(
    "table",
    [
        "|grip|crane|hex / crane|1|0|2 / grip|0|3|forbidden / hex|5|4|0",
        "from|to|cost / crane|grip|1 / crane|hex|2 / grip|crane|3 / grip|hex|∞ / hex|crane|4 / hex|grip|5",
    ],
)
def test_changeovers(book, table):
    costs = {
        "crane": {"grip": 1, "hex": 2},
        "grip": {"crane": 3, "hex": None},
        "hex": {"crane": 4, "grip": 5},
    }
    assert book({"changeovers": table}).changeover.tools == costs


def test_all_faults_are_reported_together_with_sheet_and_cell(book):
    sheets = {
        "connection": "0|1|3 / 1|0|? / 2|2|0",
        "+z": "0|1 / 0|0",
        "support": LABELLED.replace("lid|0", "lod|0"),
        "+x": LABELLED.replace("lid|0", "base|0"),
    }
    with pytest.raises(InputError) as error:
        book(sheets)
    for words in [
        "`connection`, cell C1: 3 is outside the legend",
        "`connection`, cell C2: `?` is not a number",
        "`+z`, cells A1:B2: the matrix is 2 × 2, but must be 3 × 3",
        "`support`, cell A3: unknown part `lod`; did you mean `lid`?",
        "`+x`, cell A3: the label `base` is repeated from A2",
    ]:
        assert words in str(error.value)


@pytest.mark.parametrize(
    ("sheets", "remedy"),
    [
        ({"Sheet3": CONNECTION}, '--table "Sheet3=ROLE"'),
        ({"Rules": "base|lid / lid|bolt"}, '--table "Rules=ROLE"'),
        ({"interference": BARE}, '--table "interference=\\+x"'),
        ({"support": "base|lid / lid|bolt"}, "--supported"),
        ({"disassembly precedence": BARE}, "--fitted-first"),
        ({"+z": "0|0.3|100 / 0.1|0|100 / 0.1|0.1|0"}, "--blocking-values"),
        ({"+z": "|1|2|3 / lid|0|0|1 / base|0|1|1 / bolt|0|0|0"}, "unknown part `1`"),
        ({"+z": "lid|0|0|1 / base|0|1|1 / |0|0|0"}, "cell A3: this row has values but no label"),
        ({"precedence": "base -> lid / lid -> bolt"}, "no matrix or list of pairs"),
        ({"+z": f"{LABELLED} /  / {LABELLED}"}, "repeated"),
    ],
)
def test_what_the_file_leaves_open_is_refused_with_its_remedy(book, sheets, remedy):
    with pytest.raises(InputError, match=remedy):
        book(sheets)


@pytest.mark.parametrize(
    ("cell", "words"), [("#REF!", "the error #REF!"), ("=1+0", "without a stored result")]
)
def test_spoilt_cells_are_not_taken_for_zeros(tmp_path, cell, words):
    workbook = openpyxl.load_workbook(save_xlsx(tmp_path / "m.xlsx", {"+z": LABELLED}))
    workbook["+z"]["C2"] = cell
    workbook.save(tmp_path / "m.xlsx")
    with pytest.raises(InputError, match=f"cell C2.*{words}"):
        read(tmp_path / "m.xlsx")


def test_a_folder_reads_each_file_from_its_first_sheet_whatever_the_machine_is_called(tmp_path):
    save_xlsx(tmp_path / "support_arm_parts.xlsx", {"Sheet1": PARTS})
    save_xlsx(tmp_path / "support_arm_z.xlsx", {"Sheet1": BARE, "Sheet2": CONNECTION})
    problem = read(tmp_path)
    assert blocking(problem, "+z") == UPWARDS
    assert "Not read: `Sheet2` of support_arm_z.xlsx" in said(problem)


def test_matlab_variables(tmp_path):
    upwards = np.triu(np.ones((3, 3)), 1)
    names = np.array(["base", "lid", "bolt"], object)
    variables = {"data": {"Zp": csc_matrix(upwards)}, "C": 2 * (upwards + upwards.T), "parts": names}
    savemat(tmp_path / "m.mat", variables | {"tools": [2, 1, 1]})
    problem = read(tmp_path / "m.mat", table={"C": "connection"})
    assert blocking(problem, "+z") == set(problem.fastened) == UPWARDS
    assert [part.tools for part in problem.parts] == [("T2",), ("T1",), ("T1",)]


def test_cutting_out_runs_of_zeros_changes_no_cell(tmp_path, monkeypatch):
    from rhplan._read.tables.workbooks import workbook_sheets

    rows = np.random.default_rng(2).choice(
        np.array([0, 1, "", "0"], object), (40, 60), p=[0.85, 0.05, 0.05, 0.05]
    )
    path = save_xlsx(tmp_path / "m.xlsx", {"+z": rows.tolist()})
    monkeypatch.setattr(xlsx, "_LARGE_SHEET_BYTES", 0)
    assert xlsx.prepared(path, path.read_bytes())[1]["+z"].zeros
    (found,) = workbook_sheets(path)
    assert [[found.at(row, column) for column in range(60)] for row in range(40)] == rows.tolist()


def test_a_stray_far_cell_is_refused_before_the_sheet_is_loaded(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"], workbook.active["XFD1000000"] = "id", 1
    workbook.save(tmp_path / "m.xlsx")
    with pytest.raises(InputError, match=f"limit of {sheet.MOST_CELLS:,}"):
        read(tmp_path / "m.xlsx")


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".xls", ".mat"])
def test_damaged_files_get_a_message(tmp_path, suffix):
    whole = save_xlsx(tmp_path / "whole.xlsx", {"parts": PARTS}).read_bytes()
    (tmp_path / f"cut{suffix}").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="save it"):
        read(tmp_path / f"cut{suffix}")
