"""Sequential ordering problems keep their precedence and their costs."""

from itertools import pairwise, permutations

import pytest

import rhplan
from rhplan._read.sop import read_sop
from rhplan._support.errors import InputError

COSTS = [[0, 3, 5, 4, 1000000], [-1, 0, 2, 9, 4], [-1, 7, 0, -1, 1], [-1, 1, 6, 0, 0], [-1, -1, -1, -1, 0]]
MATRIX = "\n".join(" ".join(map(str, row)) for row in COSTS)
HEADER = "NAME: tiny.sop\nTYPE: SOP\nDIMENSION: 5\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"


@pytest.mark.parametrize("text", [f"{HEADER}5\n{MATRIX}\nEOF\n", HEADER + MATRIX, f"5\n{MATRIX}\n"])
def test_the_optimum_is_that_of_all_orders(tmp_path, text):
    (tmp_path / "tiny.sop").write_text(text, encoding="utf-8")
    legal = [
        o for o in permutations(range(5)) if all(COSTS[a][b] >= 0 for i, a in enumerate(o) for b in o[i:])
    ]
    best = min(sum(COSTS[a][b] for a, b in pairwise(order)) for order in legal)
    problem = read_sop(tmp_path / "tiny.sop")
    assert problem.part("3").after == ("1", "4")
    assert rhplan.assemble(problem).cost == best


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"5\n{MATRIX[:-2]}", "has 24 numbers, but 5 nodes need 25"),
        (HEADER.replace("SOP", "TSP") + MATRIX, "line 2: TYPE is `TSP`"),
        (f"5\n{MATRIX.replace('9', '-2')}", "line 3: `-2` is not a cost"),
        ("99999\n0", "over the limit"),
    ],
    ids=range(4),
)
def test_faults_are_named(tmp_path, text, words):
    (tmp_path / "bad.sop").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        read_sop(tmp_path / "bad.sop")


def test_the_tsplib_files_start_at_the_first_node_and_end_at_the_last(shared):
    files = sorted((shared / "sop").glob("*.sop"))
    assert len(files) == 41
    for file in files:
        parts = read_sop(file).parts
        assert len(parts[-1].after) == len(parts) - 1
        assert all("1" in part.after for part in parts[1:])
