import pytest

import mtstudio


@pytest.fixture(scope="session")
def blast(shared):
    """A full tensor at a shifted origin, with a station and a component off."""
    case = shared / "cases/kyrgyzstan"
    return mtstudio.invert(
        case, source="full", off=["EKS2:T", "USP"], depths_km="1:9:2", shifts_s="-2:2"
    )


@pytest.fixture(scope="session")
def exported(blast, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    mtstudio.export(blast, folder)
    return folder
