"""From the findings to the outcome. The manual has the same table."""

from dataclasses import replace

from pcgviewer.model.verdict import Finding, FindingKind, Verdict

# An S3, a split S2, a loud or soft heart sound and a few early beats can all be normal.
ALARMS: tuple[FindingKind, ...] = (
    "systolic murmur",
    "diastolic murmur",
    "continuous murmur",
    "murmur",
    "S4",
    "click",
    "snap",
    "irregular rhythm",
)
FREQUENT_EARLY_BEATS, FREQUENT_SHARE = 4, 0.2
GATED = "gated: a soft murmur would have been silenced with the gaps"
COARSE = "coarse: a soft murmur would have been rounded away"


def with_outcome(verdict: Verdict, beat_count: int) -> Verdict:
    findings = tuple(replace(finding, alarm=_is_alarm(finding, verdict, beat_count)) for finding in verdict.findings)
    verdict = replace(verdict, findings=findings)
    if alarms := [finding.probability or 0.0 for finding in findings if finding.alarm]:
        return replace(
            verdict, outcome="abnormal", abnormal_probability=max(verdict.abnormal_probability or 0, *alarms)
        )
    if verdict.murmur != "absent":
        return replace(verdict, outcome="unsure")
    if "gated" in verdict.signal:
        return replace(verdict, outcome="unsure", reason=GATED)
    if "coarse" in verdict.signal:
        return replace(verdict, outcome="unsure", reason=COARSE)
    return replace(verdict, outcome="normal")


def are_frequent(early_beats: Finding, beat_count: int) -> bool:
    return len(early_beats.spans_s) >= max(FREQUENT_EARLY_BEATS, FREQUENT_SHARE * beat_count)


def _is_alarm(finding: Finding, verdict: Verdict, beat_count: int) -> bool:
    if finding.kind == "split or snap":
        return "snap" in (verdict.extra_sounds or ())
    return are_frequent(finding, beat_count) if finding.kind == "early beat" else finding.kind in ALARMS
