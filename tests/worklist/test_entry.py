from dataclasses import replace
from pathlib import Path

import pytest

from pcgviewer.io.signals.audio_file import find_recordings
from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation, State
from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.grouping import group_by_name
from pcgviewer.visits.letter import Letter, SignedReport
from pcgviewer.visits.patient import Patient, Visit, VisitKey
from pcgviewer.visits.summary import summarise
from pcgviewer.worklist.captions import visit_captions
from pcgviewer.worklist.entry import Entry, Result, entries_for
from pcgviewer.worklist.order import FILTERS, SORTS, VISIT_SORTS, Query, arrange, arrange_visits
from pcgviewer.worklist.patient import machine_verdict, own_verdict
from pcgviewer.worklist.visit_entry import VisitEntry
from tests.visit_rig import hearing

NO_MURMUR = Assessment(answer="no murmur")


def entry(name, probability=None, segment_doubt=0.0, said=None, concluded=None, **fields):
    """``said`` is the person's assessment, and ``concluded`` has the fields of their conclusion."""
    if probability is not None:
        murmur = "present" if probability > 0.5 else "absent"
        fields["result"] = Result(Verdict(murmur, probability), segment_doubt)
    made = replace(Entry.named(Path("ward", f"{name}.wav")), **fields)
    if said:
        (visit,) = group_by_name([made.path])
        visit = replace(visit, conclusions=(Conclusion("A", **concluded or {}),))
        made = replace(made, assessment=said, summary=summarise(said, "A", visit))
    return made


def names(entries, **query):
    return [[entries[index].path.stem for index in group] for group in arrange(entries, Query(**query))]


def visits(entries, **query):
    query, groups = Query(by_visit=True, **query), {}
    for index, each in enumerate(entries):
        groups.setdefault(each.patient, []).append(index)
    shown = arrange_visits(
        entries, query, None, groups, lambda key: VisitEntry([entries[i] for i in groups[key]], query.blind)
    )
    return [[entries[index].path.stem for index in group] for group in shown]


def test_listing_is_by_patient_and_site_and_passes_over_strays(tmp_path):
    (tmp_path / "later").mkdir()
    for name in ("10_AV.wav", "9_MV.wav", "9_PV.flac", "._9_AV.wav", "9_MV.tsv", "Thumbs.db", "later/9_AV.wav"):
        (tmp_path / name).touch()
    assert names(entries_for(find_recordings([tmp_path]))) == [["9_PV", "9_MV"], ["10_AV"], ["9_AV"]]


@pytest.mark.parametrize(
    ("verdict", "segment_doubt", "doubt"),
    [
        (Verdict("present", 0.9), 0.0, 0.2),
        (Verdict("absent", 0.1), 0.5, 0.6),
        (Verdict("present", 0.4), 0.0, 1.0),
        (Verdict(outcome="normal", abnormal_probability=0.3), 0.0, 0.6),
        (Verdict("absent", 0.01, outcome="abnormal", abnormal_probability=0.95), 0.0, 1.0),
        (Verdict("absent", 0.01, outcome="normal", abnormal_probability=0.3), 0.0, 0.02),
        (Verdict.unknown("too noisy"), 0.0, 1.0),
        (Verdict(label="class 2"), 0.25, 0.25),
    ],
)
def test_doubt(verdict, segment_doubt, doubt):
    assert Result(verdict, segment_doubt).doubt == pytest.approx(doubt)


@pytest.mark.parametrize(("by_person", "doubt"), [(False, 0.75), (True, 0.5)])
def test_unusable_time_is_doubt_until_the_person_has_vouched_for_it(by_person, doubt):
    cycles = [Interval(n / 4, (n + 1) / 4, CYCLE_STATES[n % 4], confidence=0.5 if n == 5 else 1) for n in range(8)]
    segmentation = Segmentation.from_intervals([*cycles, Interval(2, 4, State.UNUSABLE, by_person)], 5)
    assert Result.of(Verdict(), segmentation).segment_doubt == pytest.approx(doubt)


def test_the_most_doubtful_patient_comes_first_and_stays_together():
    entries = [entry("1_AV"), entry("2_AV", 0.2), entry("3_AV", 0.01), entry("3_MV", 0.55)]
    assert names(entries, sort="Most doubtful") == [["3_MV", "3_AV"], ["2_AV"], ["1_AV"]]


def test_search_and_filter():
    entries = [
        entry("1_AV", 0.9, said=NO_MURMUR, concluded={"diagnosis": "Still's"}),
        entry("1_MV", 0.9, status="signed off"),
        entry("2_MV", error="empty"),
    ]
    assert names(entries, search="MITRAL 1") == names(entries, filter="Murmur") == [["1_MV"]]
    assert names(entries, search="still") == names(entries, filter="Overruled") == [["1_AV"]]
    assert (names(entries, filter="To do"), names(entries, filter="Unreadable")) == ([["1_AV"]], [["2_MV"]])
    assert arrange(entries, Query(filter="Flagged"), keep=entries[1].path) == [[1]]


def test_filters_and_order_go_by_the_finding_that_a_row_shows():
    def judged(name, outcome):
        return entry(name, result=Result(Verdict("absent", 0.02, outcome=outcome), 0.0))

    entries = [
        judged("cleared", "normal"),
        judged("unsure", "unsure"),
        judged("odd", "abnormal"),
        entry("gallop", 0.02, said=Assessment((HeardFinding("S3"),), "no murmur")),
        entry("faint", result=Result(Verdict("present", 0.4), 0.0)),
        entry("loud", 0.9),
    ]
    assert names(entries, sort="Murmurs first") == [[each.path.stem] for each in reversed(entries)]
    assert {each: names(entries, filter=each) for each in ("Murmur", "Other abnormal", "Unknown", "No murmur")} == {
        "Murmur": [["faint"], ["loud"]],
        "Other abnormal": [["odd"], ["gallop"]],
        "Unknown": [["unsure"]],
        "No murmur": [["cleared"]],
    }


@pytest.mark.parametrize("sort", SORTS)
def test_in_blind_mode_no_order_or_filter_depends_on_the_verdict(sort):
    half_given = hearing()
    one = [entry("1_AV", 0.99), entry("2_AV", 0.45), entry("3_AV", 0.02, said=half_given)]
    other = [entry("1_AV", 0.4), entry("2_AV", 0.97), entry("3_AV", 0.6, said=half_given)]
    for each in FILTERS:
        assert names(one, sort=sort, filter=each, blind=True) == names(other, sort=sort, filter=each, blind=True)


def test_the_patient_verdict_waits_for_every_site():
    given = {"said": hearing(), "concluded": {"category": "pathological"}}
    sites = [entry("1_AV", 0.99, **given), entry("1_TV", 0.99), entry("1_MV", 0.01)]
    assert machine_verdict(sites, blind=False).murmur == "present"
    assert machine_verdict(sites, blind=True) is None
    assert machine_verdict([*sites, entry("1_PV")], blind=False) is None


def test_the_person_finds_no_murmur_only_after_every_site():
    clear, graded = entry("1_AV", said=NO_MURMUR), entry("1_PV", said=hearing(HeardMurmur(grade=2, scale=6)))
    answers = [own_verdict([clear, other]).murmur for other in (entry("1_MV"), clear, graded)]
    assert answers == [None, "absent", "present"]


def test_a_rejected_murmur_is_no_murmur_in_the_list():
    rejected = entry("1_AV", 0.9, said=Assessment((HeardFinding("murmur", origin="machine", rejected=True),)))
    assert [each for each in ("Murmur", "No murmur", "Overruled") if names([rejected], filter=each)] == [
        "No murmur",
        "Overruled",
    ]
    assert machine_verdict([rejected], blind=False).murmur == "absent"


@pytest.mark.parametrize(("amends", "shown_in"), [("", ["Signed off"]), ("first", ["To do"])])
def test_an_amendment_is_to_do_until_it_is_signed(amends, shown_in):
    report = SignedReport("first", "A", "", Letter("1", "", "", "", "", "normal", "", "", "", "none"))
    signed = entry("1_AV", status="signed off", conclusion=Conclusion("A", amends=amends, reports=(report,)))
    assert [each for each in ("To do", "Signed off") if names([signed], filter=each)] == shown_in


def test_visits_are_filtered_and_sorted_as_wholes():
    entries = [
        *(entry(f"1_{site}", 0.01, status="signed off") for site in ("AV", "MV")),
        *(entry("2_AV", 0.01), entry("2_MV", 0.9, status="flagged")),
        *(entry("3_AV", 0.01), entry("3_MV", error="empty")),
    ]
    clear, murmur, faulty = ["1_AV", "1_MV"], ["2_AV", "2_MV"], ["3_AV", "3_MV"]
    assert visits(entries, filter="Murmur") == [murmur] and murmur not in visits(entries, filter="No murmur")
    assert visits(entries, filter="To do") == [clear, faulty]  # the first still lacks its conclusion
    assert [visits(entries, filter=each) for each in ("New", "In progress", "Signed off")] == [[faulty], [clear], []]
    assert visits(entries, sort="Murmurs first")[0] == visits(entries, sort="By status")[0] == murmur
    assert [visits(entries, filter=each) for each in ("Flagged", "Unreadable")] == [[["2_MV"]], [["3_MV"]]]
    assert visits(entries, filter="Murmur", search="aortic") == [["2_AV"]]


@pytest.mark.parametrize("sort", VISIT_SORTS)
def test_in_blind_mode_no_order_or_filter_of_visits_depends_on_the_verdict(sort):
    one, other = (
        [entry(f"{n}_{site}", p) for n, p in enumerate(ps) for site in ("AV", "MV")]
        for ps in ((0.99, 0.01), (0.01, 0.99))
    )
    for each in FILTERS:
        assert visits(one, sort=sort, filter=each, blind=True) == visits(other, sort=sort, filter=each, blind=True)


def test_a_sound_that_the_person_named_at_one_site_is_the_finding_of_the_visit():
    gallop = entry("1_MV", 0.02, said=Assessment((HeardFinding("S3"),), "no murmur"))
    assert VisitEntry([entry("1_AV", 0.01), gallop], blind=False).found == ("abnormal", True)
    assert VisitEntry([entry("1_AV", 0.99), gallop], blind=False).found == ("present", False)


def test_no_two_visits_look_alike():
    def first(path, patient_id, name="", date="", uid=None):
        visit = Visit(VisitKey(Path(path).parent, path), Patient(uid or path, patient_id, name), date=date)
        return replace(Entry.named(Path(path)), patient=patient_id, visit=visit)

    expected = [
        (first("a/1.wav", "1"), "1"),
        (first("a/2.wav", "2", "Aname", "2024-03-01"), "Aname, 2024-03-01, ID 2"),
        (first("a/3.wav", "3", "ANAME"), "ANAME, ID 3"),
        (first("a/4.wav", "4", date="2024-03-01", uid="same"), "4, 2024-03-01, visit 2"),
        (first("b/4.wav", "4", uid="same"), "4, visit 1, no date"),
        (first("ward/a/day/5.wav", "5"), f"5, in {Path('a/day')}"),
        (first("ward/b/day/5.wav", "5"), f"5, in {Path('b/day')}"),
        (first("a/6_AV.wav", "6"), "6, 6_AV.wav"),
        (first("a/6_MV.wav", "6"), "6, 6_MV.wav"),
    ]
    captions = visit_captions([each for each, _ in expected])
    assert [", ".join((name, *details)) for name, details in captions] == [words for _, words in expected]
