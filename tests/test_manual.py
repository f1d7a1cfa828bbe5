import re
import sys
import textwrap
from pathlib import Path
from types import ModuleType

import pytest

import pcgviewer
from pcgviewer.io.signals.demo import write_demo
from pcgviewer.methods import registry
from pcgviewer.model.lesions import PATTERNS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_python_example_runs(tmp_path, monkeypatch, capsys, qapp):
    write_demo(tmp_path)[0].rename(tmp_path / "patient_MV.wav")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/python.md").read_text("utf-8")
    code, printed = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF")
    assert len(pcgviewer.read_labels("patient_MV.TextGrid").cycles) == 13


def test_a_segmenter_and_a_classifier_are_added_as_the_manual_says(tmp_path, monkeypatch):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    steps = r"Write `(\S+)\.py`.*?```python\n(.*?) *```.*?Add `(Method\(.*?\))` to `(\w+)`"
    for path, code, entry, table in re.findall(steps, page, re.DOTALL):
        module = ModuleType(path.replace("/", "."))
        exec(textwrap.dedent(code), vars(module))
        monkeypatch.setitem(sys.modules, module.__name__, module)
        method = eval(entry, vars(registry))
        monkeypatch.setitem(getattr(registry, table), method.name, method)
    murmur, normal = map(pcgviewer.read_recording, write_demo(tmp_path)[:2])
    assert pcgviewer.analyze(normal, segmenter="steady", classifier="hush").heart_rate_bpm == pytest.approx(60)
    labels = [pcgviewer.analyze(one, segmenter="springer", classifier="hush").verdict.label for one in (murmur, normal)]
    assert labels == ["loud systole", "quiet systole"]


def test_the_public_names_are_these():
    assert [name for name in dir(pcgviewer) if not name.startswith("_")] == sorted(pcgviewer.__all__)
    documented = re.findall(
        r"^\| `(\w+)[`(]", (ROOT / "docs/python.md").read_text("utf-8").split("\n## ")[2], re.MULTILINE
    )
    assert sorted(documented) == [getattr(pcgviewer, name).__name__ for name in pcgviewer.__all__]
    assert {"PcgError", "State", "analyze", "read_recording"} < set(documented)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text("utf-8")] == []


def test_the_table_of_lesions_is_documented():
    page = (ROOT / "docs/neural.md").read_text("utf-8")
    assert [rule.lesions for rule in PATTERNS if f"| {rule.lesions} |" not in page] == []
