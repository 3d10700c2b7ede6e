"""Other people's spreadsheets give the data of the problem files made from them."""

import pytest
from sheets import blocking, precedence, read, said

import rhplan
from rhplan._support.errors import InputError


def facts(problem):
    parts = [(part.id, part.tools, part.access) for part in problem.parts]
    blocked = {way: blocking(problem, way) for way in problem.directions}
    return parts, blocked, precedence(problem), set(map(frozenset, problem.fastened)), set(problem.supports)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("product-21", {"fastened_value": 1}),
        ("motor-drive-12", {}),
        ("gear-pump-15", {"table": ["distance=part-changeover/12"]}),
    ],
)
def test_tables_equal_their_problem_file(shared, name, options):
    found, known = (
        read(shared / "tables" / name, **options),
        rhplan.read(shared / "problems" / f"{name}.json"),
    )
    assert facts(found) == facts(known)
    assert found.changeover.tools == known.changeover.tools
    assert found.changeover.parts.keys() == known.changeover.parts.keys()
    for id, costs in known.changeover.parts.items():
        assert found.changeover.parts[id] == pytest.approx(costs, abs=1e-6)


def test_a_wide_sheet_with_a_misspelt_heading(shared):
    problem = read(shared / "tables/graded-22/3.Contact.xlsx")
    assert len(problem.parts) == 22
    assert "`W-Z+` as `W2`" in said(problem)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("graded-22/3.1.xlsx", "which values block"),
        ("gearbox-28", r"(?s)pack directions into digits.*is repeated"),
    ],
)
def test_what_cannot_be_understood_is_named(shared, path, words):
    with pytest.raises(InputError, match=words):
        read(shared / "tables" / path)
