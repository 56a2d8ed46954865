import os

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


def pytest_configure(config):
    """Compiled code is shared by all the tests, and stays out of the user's own cache."""
    os.environ.setdefault("ARENA_CACHE_DIR", str(config.rootpath / ".pytest_cache" / "compiled"))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
