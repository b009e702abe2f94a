import shutil

import pytest

from tests.workbooks.close.closing import portfolio, run


@pytest.fixture(scope="session")
def first_close(tmp_path_factory):
    """Motor and fire at 2024. No test may change it."""
    return run(portfolio(), tmp_path_factory.mktemp("close") / "2024")


@pytest.fixture
def folder(first_close, tmp_path):
    """A copy of that close."""
    return shutil.copytree(first_close.folder, tmp_path / "2024")
