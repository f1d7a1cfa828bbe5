import pytest

from pcgviewer import wording
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict


@pytest.mark.parametrize(
    ("split_ms", "behaviour", "headline", "tone"),
    [
        (50, None, "Wide split S2, no murmur", ""),
        (60, "fixed", "Fixed split S2, no murmur", ""),
        (60, "variable", "No abnormal sound detected", "good"),
        (49, None, "No abnormal sound detected", "good"),
    ],
)
def test_a_fixed_or_wide_split_is_never_a_green_all_clear(split_ms, behaviour, headline, tone):
    split = Finding("split S2", ((1.0, 1.06),))
    verdict = Verdict("absent", 0.01, outcome="normal", s2_split_ms=split_ms, s2_split=behaviour, findings=(split,))
    assert (wording.headline(verdict), wording.verdict_tone(verdict)) == (headline, tone)
    assert wording.short_headline(verdict) == ("No murmur" if tone else "Split S2")


@pytest.mark.parametrize(
    ("timings", "headline"),
    [
        (("mid", None), "Mid-systolic murmur and diastolic murmur"),
        (("mid", "early"), "Mid-systolic and early diastolic murmurs"),
        ((None, None), "Systolic and diastolic murmurs"),
    ],
)
def test_one_murmurs_timing_is_not_lent_to_the_other(timings, headline):
    findings = tuple(
        Finding(kind, (), 0.99, True, MurmurDescription(timing=timing))
        for kind, timing in zip(("systolic murmur", "diastolic murmur"), timings, strict=True)
    )
    assert wording.headline(Verdict("present", 0.99, "both", findings=findings)) == headline
