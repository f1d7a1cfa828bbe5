"""Every export names the impossible segments that it carries."""

from pcgviewer.cli.main import main
from pcgviewer.gui.core.export_scope import case_reader
from pcgviewer.model.edits import move_boundary
from pcgviewer.wording.letter import reviewer_details
from tests.gui.saved_reviews import find_reviews

NAMED = "not confirmed: a 5 ms systole at"


def test_an_impossible_segment_is_named_at_each_export_until_it_is_confirmed(start, heart_file, tmp_path, capsys):
    driver, hands = start("exchange")
    driver.open(path := heart_file())
    cycle = driver.document.segmentation.cycles[2]
    index = driver.document.segmentation.index_at(cycle.systole_start_s)
    driver.document.apply("Squeeze", lambda review: move_boundary(review, index + 1, cycle.start_s))
    driver.settle()

    driver.press("Ctrl+E")
    hands.name_file(tmp_path / "out.tsv")
    assert NAMED in driver.said
    driver.trigger("exchange.measurements")
    hands.fill()
    hands.name_file(tmp_path / "table.csv")
    assert "table.csv" in driver.said and f"in {path.name} are {NAMED}" in driver.said
    driver.trigger("exchange.set")
    hands.fill({"Only recordings": False})
    hands.name_file(tmp_path / "labelled")
    assert "labelled" in driver.said and NAMED in driver.said
    case, site = case_reader(driver.workspace, [path])().read(path)
    assert NAMED in reviewer_details(site, case.analysis.cycles)
    assert main(["convert", str(*find_reviews(path)), str(tmp_path / "out.txt")]) == 0
    assert NAMED in capsys.readouterr().err

    driver.document.set_cursor(cycle.start_s + 0.01)
    driver.press("Y")
    driver.press("Ctrl+E")
    hands.name_file(tmp_path / "again.tsv")
    assert "again.tsv" in driver.said and NAMED not in driver.said
