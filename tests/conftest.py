from pathlib import Path

import pytest
from hypothesis import settings

from rhplan._examples.catalog import write_example

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Other people's test data, read in place beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the third-party test data in ../shared is absent")
    return folder


@pytest.fixture
def valve_file(tmp_path):
    """The bundled problem file, in a folder of its own."""
    return write_example("valve", tmp_path)[0]
