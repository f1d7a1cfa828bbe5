import runpy
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"
lowest_versions = runpy.run_path(str(PACKAGING / "constraints.py"))["lowest_versions"]


def test_each_requirement_is_pinned_to_its_lower_bound(tmp_path):
    path = tmp_path / "pyproject.toml"
    path.write_text("""project.dependencies = ["a-b>=1.2,!=1.3", "c!=2.1, >= 2", "d[e]>=3; os_name == 'nt'"]""")
    assert lowest_versions(path) == ["a-b==1.2", "c==2", "d[e]==3; os_name == 'nt'"]
    path.write_text('project.dependencies = ["a!=1"]')
    with pytest.raises(SystemExit, match="no lower bound"):
        lowest_versions(path)
