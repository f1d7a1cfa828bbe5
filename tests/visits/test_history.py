from dataclasses import replace
from functools import partial

import pytest

from pcgviewer.errors import PcgError
from pcgviewer.model import edits
from pcgviewer.model.assessing import add_murmur, answer_no_murmur, describe_murmur, set_comment
from pcgviewer.model.assessment import HeardMurmur
from pcgviewer.visits import history
from pcgviewer.visits.clinic import set_conclusion
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.history import REOPENED, noting_blindness, step_between, take_step
from pcgviewer.visits.site_edits import accept_verdict
from pcgviewer.visits.summary import is_given
from pcgviewer.visits.work import conclude, on_review
from tests.model.test_edits import REGULAR
from tests.visit_rig import Editor
from tests.visits.test_signing import KEY, murmur, site, work_on


def test_undo_is_logged_and_erases_nothing(monkeypatch):
    monkeypatch.setattr(history, "now", lambda: "noon")
    editor = Editor(REGULAR)
    editor.apply("Delete", partial(edits.delete_beat, time_s=1.0))
    editor.undo()
    editor.redo()
    assert [entry.what for entry in editor.review.log] == ["Delete", "Undo: Delete", "Redo: Delete"]
    assert {(entry.who, entry.when) for entry in editor.review.log} == {("Reviewer A", "noon")}


def test_an_edit_after_sign_off_reopens_the_review():
    editor = Editor(REGULAR)
    editor.apply("Sign off", lambda review: replace(review, status="signed off"))
    editor.apply("Delete", partial(edits.delete_beat, time_s=1.0))
    assert editor.review.status == "in progress"
    assert [entry.what for entry in editor.review.log] == ["Sign off", REOPENED, "Delete"]


def test_one_gesture_is_one_step_and_no_change_is_none():
    editor = Editor(REGULAR)
    assert not editor.apply("Nothing", lambda review: review)
    for time_s in (0.31, 0.32, 0.33):
        editor.apply(f"Nudge to {time_s}", partial(edits.move_boundary, index=2, time_s=time_s), gesture="nudge")
    assert [entry.what for entry in editor.review.log] == ["Nudge to 0.33"]
    assert editor.undo() and not editor.undo()
    assert editor.review.segmentation == REGULAR.segmentation


def test_an_assessment_stays_blind_until_an_answer_changes_in_sight_of_the_verdict():
    heard = site("MV", murmur("holo"))
    path = heard.take.path

    def after(work, edit, unseen=False):
        return noting_blindness(work, edit(work), lambda _: unseen)

    work = after(work_on(heard), on_review(path, partial(add_murmur, murmur=HeardMurmur())), unseen=True)
    assert not is_given(work.summary(path), work.conclusion(path))
    work = after(work, partial(conclude, path=path, category="pathological"), unseen=True)
    work = after(work, on_review(path, lambda review: describe_murmur(set_comment(review, "loud"), 0, grade=3)))
    assert is_given(work.summary(path), work.conclusion(path)) and work.summary(path).blind
    assert after(work, partial(accept_verdict, site=replace(heard, review=work.reviews[path]))).summary(path).blind
    assert not after(work, on_review(path, partial(answer_no_murmur, answer="no murmur"))).summary(path).blind
    assert not after(work, partial(conclude, path=path, category="innocent murmur")).summary(path).blind


def test_undoing_a_step_spares_a_colleagues_conclusion_and_refuses_once_ones_own_has_changed():
    before = work_on(site("MV"))
    (path,) = before.reviews
    step = step_between("Conclude", before, conclude(before, path, diagnosis="Mine"))
    done = take_step(before, step, "Conclude")
    shared = replace(done, clinic=set_conclusion(done.clinic, KEY, Conclusion("b", diagnosis="Theirs")))
    visit = take_step(shared, step.reversed(), "Undo: Conclude").clinic.visits[KEY]
    assert [visit.conclusion_by(each).diagnosis for each in "ab"] == ["", "Theirs"]
    assert [entry.what for entry in visit.conclusion_by("a").log] == ["Conclude", "Undo: Conclude"]
    with pytest.raises(PcgError, match="has changed since"):
        take_step(conclude(done, path, diagnosis="Later"), step.reversed(), "Undo: Conclude")
