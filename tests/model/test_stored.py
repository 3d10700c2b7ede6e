"""Files of every released format version, in stored/VERSION, open whole. Never edit them."""

import json
from pathlib import Path

import pytest

import rhplan

VERSIONS = sorted((Path(__file__).parent / "stored").iterdir())


def holds(opened, stored):
    if isinstance(stored, dict):
        return all(holds(opened[name], value) for name, value in stored.items())
    if isinstance(stored, list):
        return all(holds(*pair) for pair in zip(opened, stored, strict=True))
    return opened == stored


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_stored_files_open_whole_and_mean_the_same(folder):
    for name, read in [("problem.json", rhplan.read), ("plan.json", rhplan.read_plan)]:
        stored = json.loads((folder / name).read_text(encoding="utf-8"))
        assert holds(read(folder / name).model_dump(mode="json"), stored)
    problem = rhplan.read(folder / "problem.json", job=folder / "job.toml")
    assert rhplan.check(problem, folder / "plan.json").plan.status == "optimal"
