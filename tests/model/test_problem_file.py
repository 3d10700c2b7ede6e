"""Problem files: what is refused, and what is kept."""

import json
from pathlib import Path

import jsonschema
import pytest
from random_problems import grouped_problem

import rhplan
from rhplan._model.schemas import schema

HEADER = '{"format": "rhplan-problem", "version": 1, '
REFUSED = {
    HEADER + '"parts": [{"id": "a", "after": ["bodi"]}, {"id": "body"}]}': "part `bodi`; did you mean `body`",
    HEADER + '"parts": [{"id": "a"}, {"id": "a"}]}': "duplicate id `a`",
    HEADER + '"parts": [{"id": "a", "tool": ["x"]}]}': "unknown field `tool`; did you mean `tools`",
    HEADER + '"parts": [{"id": "a", "access": ["up"]}]}': "unknown direction `up`",
    HEADER
    + '"parts": [{"id": "a"}], "weights": {"step": -1}}': "weights.step: must be greater than or equal to 0",
    HEADER + '"parts": [{"id": "a", "minutes": NaN}]}': "minutes: must be a finite number",
    HEADER + '"parts": [{"id": "a", "mass": 1e999}]}': "mass: must be a finite number",
    HEADER + '"parts": [{"id": "a", "mass": "5 kg"}]}': "mass: must be a number, with no unit",
    HEADER + '"parts": [{"id": "a", "fixed": "welded"}]}': "fixed: must be true or false",
    HEADER + '"parts": [{"id": "a", "mass": 1, "mass": 2}]}': "`mass` is given twice",
    HEADER + '"parts": [{"id": "\\ud800"}]}': "no character",
    HEADER + '"parts": []}': "parts:",
    HEADER + '"parts": [' + '{"id": "a"},' * 5000 + "{}]}": "the limit is 5,000",
    HEADER + '"parts": [\n{"id": "a"} {}]}': "line 2, column 13",
    '{"format": "rhplan-problem", "version": 2, "pieces": []}': "newer",
    '{"format": "rhplan-plan", "version": 1}': "give a problem file",
    '{"parts": [{"id": "a"}]}': "has no `format`",
    "[" * 100_000: "nested too deeply",
    "": "is empty",
}


@pytest.mark.parametrize(("text", "message"), REFUSED.items(), ids=list(REFUSED.values()))
def test_a_bad_file_is_refused_with_its_name_and_the_place(tmp_path, text, message):
    path = tmp_path / "bad.json"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(rhplan.InputError) as refusal:
        rhplan.read(path)
    assert "bad.json" in str(refusal.value) and message in str(refusal.value)


@pytest.mark.parametrize("seed", range(10))
def test_written_files_read_back_and_obey_their_schemas(tmp_path, seed):
    problem = rhplan.read(grouped_problem(seed) | {"name": "trial"})
    plan = rhplan.replace(problem, "p1", objective="dose")
    for name, record, read in [("problem", problem, rhplan.read), ("plan", plan, rhplan.read_plan)]:
        path = tmp_path / f"{name}.json"
        rhplan.write(record, path)
        assert read(path).model_dump() == record.model_dump()
        jsonschema.validate(json.loads(path.read_text(encoding="utf-8")), schema(name))


@pytest.mark.parametrize("name", ["problem", "plan"])
def test_the_published_schemas_are_current(name):
    """`rhplan example schemas DIR` writes them."""
    path = Path(__file__).parents[2] / "docs" / "schemas" / f"{name}.schema.json"
    assert json.loads(path.read_text(encoding="utf-8")) == json.loads(json.dumps(schema(name)))


def test_the_schema_refuses_a_misspelt_field():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(HEADER + '"parts": [{"id": "a", "tool": []}]}'), schema("problem"))
