import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("LIFEWAYS_REFERENCE")
    if not folder:
        pytest.skip("set LIFEWAYS_REFERENCE to the folder of other systems' inputs and results")
    return Path(folder)
