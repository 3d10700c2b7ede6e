import pytest

import rhplan

OPTIMA = {
    "motor-drive-12": ("assemble", 14),
    "punching-machine-16": ("assemble", 9),
    "gear-pump-15": ("dismantle", 87.5731),
    "stapler-18": ("dismantle", 13),
    "printer-52": ("dismantle", 14),
    "product-21": ("assemble", 5.2),
    "machine-29-1": ("assemble", 3.8),
    "machine-29-2": ("assemble", 4.8),
    "machine-29-3": ("assemble", 3.7),
    "machine-29-4": ("assemble", 3.4),
    "machine-29-5": ("assemble", 4.9),
}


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
