import pytest

from tests.export.page.letters import signed_rig


@pytest.fixture(scope="session")
def signed(tmp_path_factory):
    """A signed letter of two recordings, with a murmur and an S3 at the apex."""
    return signed_rig(tmp_path_factory.mktemp("visit")).visits()[0]
