import pytest

from tests.workspace.messy import solve_at_the_truth


@pytest.fixture(scope="session")
def plain(demo_folder):
    """The demo's result from its files as they are."""
    return solve_at_the_truth(demo_folder)
