import pytest

import pcgviewer
from pcgviewer.io.signals.demo import write_demo


@pytest.fixture(scope="session")
def murmur_file(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))[0]


@pytest.fixture(scope="session")
def result(murmur_file):
    return pcgviewer.analyze(murmur_file)
