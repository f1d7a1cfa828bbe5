import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from pcgviewer.model.review import LogEntry
from pcgviewer.store.earlier_visits import fingerprint
from pcgviewer.store.review_names import review_path
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.patient import Patient, Take
from tests.store.test_visit_repository import describe

FIXTURES = Path(__file__).parents[1] / "fixtures"


def stored(folder, basis="ab"):
    """Put the fixture in a folder, with two files that bear its names and fingerprints."""
    text = (FIXTURES / "visit-v1.json").read_text("utf-8").replace('"basis": "ab"', f'"basis": "{basis}"')
    paths = [folder / "17_AV.wav", folder / "more/x.wav"]
    for path, ending in zip(paths, ("aa", "bb"), strict=True):
        path.parent.mkdir(exist_ok=True)
        path.write_text(path.name)
        text = text.replace(f"00112233445566{ending}", fingerprint(path))
    (folder / "17.visit.json").write_text(text, "utf-8")
    return paths


def test_the_first_format_opens_whole_and_is_never_written_to(tmp_path):
    aortic, other = paths = stored(tmp_path)
    records, content = VisitRepository(paths, pytest.fail), (tmp_path / "17.visit.json").read_bytes()
    visit = records.clinic.visit_of(aortic)
    assert visit.patient == Patient("ba9876543210", "17", "Zoë Example", "2017-05-06", "Female")
    assert visit.takes == (Take(aortic, "AV", None, True), Take(other, "Erb", "left lateral", False, True))
    assert (visit.date, visit.age, visit.history) == ("2024-03-01", "", "Tires quickly.\nNo surgery.")
    assert visit.log == (LogEntry("2024-03-01T10:00:00+00:00", "Reviewer A", "Sign the conclusion"),)
    (own,) = visit.conclusions
    (report,) = own.reports
    letter = report.letter
    assert (own.reviewer, own.category, report.signed_at) == ("Reviewer A", "innocent murmur", "2024-03-01T10:00")
    assert (letter.category, letter.findings, letter.diagnosis) == ("innocent murmur", "Soft.", "Still's")
    assert (letter.plan.steps, letter.name, letter.history) == (("none",), "Zoë Example", visit.history)
    assert own.amending, "its digest is not that of these reviews"

    describe(records, aortic, age="6")
    again = VisitRepository(paths, pytest.fail).clinic.visit_of(aortic)
    assert replace(again, log=again.log[:1]) == replace(visit, age="6")
    assert (tmp_path / "17.visit.json").read_bytes() == content


@pytest.mark.parametrize(
    ("version", "basis"), [(1, "af0e86bc80608a640b0bad275355134d"), (2, "2669af74455c050d8fa00f9144a46d5c")]
)
def test_a_signature_that_users_have_stored_still_holds(tmp_path, version, basis):
    paths = stored(tmp_path, basis)
    review = shutil.copy(FIXTURES / f"review-v{version}.json", review_path(paths[1], "Reviewer A"))
    assert VisitRepository(paths).clinic.visit_of(paths[0]).conclusion_by("Reviewer A").signed
    review.write_bytes(review.read_bytes().replace(b'"holo"', b'"late"'))
    assert VisitRepository(paths).clinic.visit_of(paths[0]).conclusion_by("Reviewer A").amending
