import pytest

import rhplan
from benchmarks.solver import OPTIMA


@pytest.mark.parametrize("name", OPTIMA)
def test_known_optima_are_proved(shared, name):
    task, cost = OPTIMA[name]
    plan = getattr(rhplan, task)(shared / "problems" / f"{name}.json", iterations=5000)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost, abs=1e-4))


@pytest.mark.parametrize(
    ("name", "cost"), [("ESC12", 1675), ("ESC25", 1681), ("br17.10", 55), ("p43.4", 83005)]
)
def test_published_sequential_orderings_are_proved(shared, name, cost):
    plan = rhplan.assemble(shared / "sop" / f"{name}.sop", iterations=20000)
    assert (plan.status, plan.cost) == ("optimal", cost)
