"""A recording's verdict and findings in words. ``model.hedging`` says how firmly they may be put."""

import statistics
from bisect import bisect_right
from typing import Literal, NamedTuple

from pcgviewer.model.assessment import SOUND_OF, SoundKind
from pcgviewer.model.hedging import (
    OTHER_HEARTS,
    Answer,
    is_possible,
    leaves_other_hearts,
    machine_answer,
    only_possible,
)
from pcgviewer.model.normal_rates import AgeRange, rate_for_age
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import (
    Finding,
    FindingKind,
    MurmurDescription,
    SignalWarning,
    Span,
    Timing,
    Verdict,
)
from pcgviewer.wording.plain import capitalised, counted, listed, sentence, sentences

Tone = Literal["", "good", "warning", "danger"]

NOT_A_DEVICE = "For research and teaching. Not a medical device."
NORMAL_CAVEAT = "This does not exclude heart disease."
ABNORMAL_CAVEAT = "With no finding to show, this is weak evidence. An unfamiliar stethoscope alone can cause it."
DOUBTFUL = "Most cycles are doubtful. Check the segments, or record again."

ALL_REJECTED = "You rejected what was found"

OUTCOMES = {"normal": "no abnormal sound detected", "abnormal": "abnormal sound", "unsure": "outcome unsure", None: ""}
SHORT_ANSWERS: dict[Answer, str] = {
    "present": "Murmur",
    "possible": "Murmur?",
    "absent": "No murmur",
    "possibly absent": "Not ruled out",
    "unknown": "Cannot tell",
    "abnormal": "Abnormal",
    "possibly abnormal": "Abnormal?",
    "normal": "None found",
    "unsure": "Unsure",
    "": "",
}
SIGNAL_WARNINGS: dict[SignalWarning, str] = {
    "gain control": "Automatic gain has altered the sound. Switch off automatic gain (AGC), and record again.",
    "gated": "The gaps between sounds were silenced. Switch off noise suppression or the noise gate, and record again.",
    "echo": "An echo smears the sounds into the gaps. Seal the chestpiece on the skin, and record from it directly.",
    "clipped": "The loudest sounds are clipped. Lower the input level, and record again.",
    "coarse": "The samples are too coarse for faint sounds. Raise the input level, or record with 16 bits.",
    "narrow band": "Higher pitches are missing. Switch off the bell or low-pass filter, or raise the sample rate.",
    "tone": "A steady tone lies over the heart. Move away from the hum or whistle, or unplug the charger.",
}


class _Names(NamedTuple):
    in_a_sentence: str
    short: str


_NAMES: dict[FindingKind, _Names] = {
    "systolic murmur": _Names("systolic murmur", "Murmur"),
    "diastolic murmur": _Names("diastolic murmur", "Murmur"),
    "continuous murmur": _Names("continuous murmur", "Murmur"),
    "murmur": _Names("murmur", "Murmur"),
    "S3": _Names("S3", "S3"),
    "S4": _Names("S4", "S4"),
    "click": _Names("systolic click", "Click"),
    "snap": _Names("opening snap", "Snap"),
    "split S2": _Names("split S2", "Split S2"),
    "split or snap": _Names("wide split of S2 or opening snap", "Split/snap"),
    "loud S1": _Names("loud S1", "Loud S1"),
    "soft S1": _Names("soft S1", "Soft S1"),
    "soft A2": _Names("soft A2", "Soft A2"),
    "buried S2": _Names("S2 lost in the murmur", "S2 lost"),
    "early beat": _Names("early beats", "Early beat"),
    "irregular rhythm": _Names("irregular rhythm", "Irregular"),
}
_SIGNIFICANCE: dict[FindingKind, str] = {
    "S3": "Can be normal in the young and in pregnancy, but seldom after 40.",
    "loud S1": "S1 is far louder than S2 at the base, as in mitral stenosis or a fast, forceful heart.",
    "soft S1": "S1 is far softer than S2 at the apex, as in mitral regurgitation, a long PR interval or a weak heart.",
    "soft A2": "S2 is far softer than S1 at the base. With an ejection murmur, that suggests a rigid aortic valve.",
    "buried S2": "No S2 stands out of the murmur, as in severe aortic stenosis. Its place is estimated.",
    "early beat": "A few can be normal. Only an ECG shows where they arise.",
    "irregular rhythm": "No pattern, as in atrial fibrillation. Confirm it with an ECG.",
}
_SHAPES = {"diamond": "crescendo–decrescendo"}
_RHYTHMS = {"regular": "regular", "ectopic": "with early beats", "irregular": "irregular", "unknown": "rhythm unclear"}
_SPLITS = {"fixed": "fixed", "variable": "varying", None: ""}
_TONES: dict[Answer, Tone] = {"present": "danger", "abnormal": "danger", "absent": "good", "normal": "good", "": ""}
# A click is early or late by its place between the onsets of S1 and S2.
_EARLY_CLICK_UP_TO, _LATE_CLICK_FROM = 0.4, 0.8


# A whole verdict


def headline(verdict: Verdict) -> str:
    """The verdict in a few words. Every view that has room for words begins with these."""
    answer = machine_answer(verdict)
    others = [finding for finding in verdict.findings if not _is_murmur(finding)]
    alarms = [_name(finding, verdict) for finding in others if finding.alarm]
    if verdict.murmur == "present":
        return capitalised(listed([*_murmur_names(verdict), *alarms]))
    if alarms:
        return capitalised(listed(alarms))
    if verdict.outcome == "abnormal":
        return "Possibly abnormal sound" if answer == "possibly abnormal" else "Abnormal sound"
    if answer == "unknown":
        return "Cannot tell"
    notable = [_name(finding, verdict) for finding in _notable(verdict)]
    if answer == "possibly absent":
        nothing = "No murmur heard" if verdict.murmur else "Nothing abnormal heard"
        why = "the beats are unclear" if verdict.doubtful else "in only one of the file's heart sounds"
        doubt = f"{nothing}, but {'the sound is altered' if verdict.signal else why}"
        return f"{capitalised(listed(notable))}; {doubt.lower()}" if notable else doubt
    if answer == "unsure":
        return "No murmur, but unsure if normal" if verdict.murmur else "Unsure"
    if notable:
        return capitalised(f"{listed(notable)}, no murmur" if verdict.murmur else listed(notable))
    if answer:
        return capitalised(OUTCOMES["normal"]) if verdict.outcome else "No murmur detected"
    return sentence(verdict.label).rstrip(".") or "No verdict"


def short_headline(verdict: Verdict) -> str:
    """For a column of about ten letters."""
    answer = machine_answer(verdict)
    if answer in ("abnormal", "possibly abnormal"):
        named = sorted((each for each in verdict.findings if each.alarm), key=is_possible)
    else:
        named = _notable(verdict) if answer in ("absent", "normal") else []
    return short_name(named[0]) if named else SHORT_ANSWERS[answer]


def verdict_tone(verdict: Verdict) -> Tone:
    """Red is for what is said without a "possible". Green is only for a sound with nothing to report and no warning."""
    tone = answer_tone(machine_answer(verdict))
    return "" if tone == "good" and _notable(verdict) else tone


def answer_tone(answer: Answer) -> Tone:
    return _TONES.get(answer, "warning")


def warnings(verdict: Verdict) -> list[str]:
    """Why the answer is unknown or unsure, and what was done to the sound, each with its remedy."""
    lines = [SIGNAL_WARNINGS[warning] for warning in verdict.signal] + [DOUBTFUL] * has_unexplained_doubt(verdict)
    said_below = (*verdict.signal, "processed", "most cycles are doubtful") if lines else ()
    reason = verdict.reason.removesuffix(OTHER_HEARTS).removesuffix("; ")
    if reason and reason.partition(":")[0] not in said_below:
        lines.insert(0, sentence(reason))
    return lines + [sentence(OTHER_HEARTS)] * leaves_other_hearts(verdict)


def has_unexplained_doubt(verdict: Verdict) -> bool:
    """Where a murmur buries S2, the doubt is that finding, and recording again would not mend it."""
    return verdict.doubtful and all(each.kind != "buried S2" for each in verdict.findings)


def caveat(verdict: Verdict) -> str:
    """What must be read beside the headline, or nothing."""
    answer = machine_answer(verdict)
    if answer in ("absent", "normal"):
        return NORMAL_CAVEAT
    unexplained = verdict.murmur != "present" and not any(finding.alarm for finding in verdict.findings)
    return ABNORMAL_CAVEAT if verdict.outcome == "abnormal" and unexplained else ""


def finding_lines(verdict: Verdict, segmentation: Segmentation | None = None) -> list[str]:
    """A title for each finding. A method that names none still has its murmur described."""
    lines = [finding_title(finding, verdict, segmentation) for finding in verdict.findings]
    if verdict.murmur == "present" and not any(map(_is_murmur, verdict.findings)):
        described = MurmurDescription(None, verdict.timing, verdict.shape, verdict.pitch, verdict.grade)
        character = [] if only_possible(verdict) else _character(described)
        lines.insert(0, capitalised(", ".join([listed(_murmur_names(verdict)), *character])))
    return lines


def unnamed_murmur(verdict: Verdict) -> str:
    """What the headline leaves unsaid of a murmur, from a method that names no findings."""
    if verdict.murmur != "present" or any(map(_is_murmur, verdict.findings)):
        return ""
    line = finding_lines(verdict)[0]
    return sentences("" if line == headline(verdict) else line, loudness(verdict), verdict.typical_of)


def own_class(verdict: Verdict) -> str:
    """The classifier's own name for the sound, unless other words say the same."""
    said_already = ("no murmur", verdict.outcome, verdict.murmur, verdict.phase, headline(verdict).lower())
    return "" if verdict.label.lower() in said_already else verdict.label


def summary(verdict: Verdict, segmentation: Segmentation | None = None) -> str:
    """The headline and the findings as sentences, with nothing said twice."""
    first, lines = headline(verdict), finding_lines(verdict, segmentation)
    return sentences(*lines) if lines and lines[0].startswith(first) else sentences(first, *lines)


def rate_and_rhythm(rate_bpm: float | None, verdict: Verdict | None = None, age_years: AgeRange | None = None) -> str:
    """Such as "128 bpm, fast for the age, regular". Without a verdict, as in blind mode, the rhythm is left out."""
    pace = rate_for_age(rate_bpm, age_years) if rate_bpm else None
    rhythm = _RHYTHMS.get(verdict.rhythm or "", "") if verdict else ""
    parts = (f"{rate_bpm:.0f} bpm" if rate_bpm else "", pace and f"{pace} for the age", rhythm)
    return capitalised(", ".join(filter(None, parts)))


# One finding


def finding_title(finding: Finding, verdict: Verdict, segmentation: Segmentation | None = None) -> str:
    """Such as "Holosystolic murmur, plateau, loud"."""
    return ", ".join(filter(None, (finding_name(finding, verdict, segmentation), character(finding, verdict))))


def finding_name(finding: Finding, verdict: Verdict, segmentation: Segmentation | None = None) -> str:
    """The segments place a click within systole."""
    name = _name(finding, verdict)
    if finding.kind == "click" and segmentation:
        name = name.replace("systolic", timed(_click_timing(finding, segmentation), "systolic"))
    elif finding.kind == "split S2" and verdict.s2_split_ms:
        name = f"S2 split {verdict.s2_split_ms:.0f} ms"
    return capitalised(name)


def unmeasured_name(finding: Finding, verdict: Verdict) -> str:
    """Without what differs from site to site: a split's width, and a click's place."""
    return capitalised(_name(finding, verdict))


def character(finding: Finding, verdict: Verdict) -> str:
    """What follows its name. A murmur that is only possible is not described."""
    if finding.kind == "split S2" and verdict.s2_split_ms:
        return _SPLITS[verdict.s2_split]
    if finding.kind in ("snap", "split or snap") and verdict.snap_delay_ms:
        fixed = "fixed, " * (finding.kind == "split or snap" and verdict.s2_split == "fixed")
        return f"{fixed}{verdict.snap_delay_ms:.0f} ms after the start of S2"
    return ", ".join(_character(finding.murmur)) if finding.murmur and not is_possible(finding) else ""


def short_name(finding: Finding) -> str:
    """For a label on the time axis."""
    return _NAMES[finding.kind].short + "?" * is_possible(finding)


def span_label(finding: Finding, span_s: Span) -> str:
    """For one beat on the time axis. A split is given as it is in that beat."""
    return f"Split {1000 * (span_s[1] - span_s[0]):.0f} ms" if finding.kind == "split S2" else short_name(finding)


def finding_extent(finding: Finding, cycle_count: int) -> str:
    """How much of the recording has it."""
    if finding.kind == "irregular rhythm":
        return f"For {sum(end_s - start_s for start_s, end_s in finding.spans_s):.0f} s" if finding.spans_s else ""
    count = len(finding.spans_s)
    if finding.kind == "continuous murmur":  # which has a span in each phase
        count = (count + 1) // 2
    return f"{count:,} of {counted(max(count, cycle_count), 'beat')}" if count else ""


def significance(finding: Finding, verdict: Verdict) -> str:
    """What the finding may mean, or nothing where that cannot be said."""
    if finding.murmur:
        return finding.murmur.typical_of
    if finding.kind == "split or snap":
        return (
            "The two cannot be told apart here. A snap is typical of mitral stenosis, and a fixed split of an atrial "
            "septal defect. A snap is heard best towards the apex, and a split at the pulmonary area."
        )
    if finding.kind == "split S2" and verdict.s2_split == "fixed":
        return "A split that breathing does not change is typical of an atrial septal defect."
    if finding.kind == "split S2" and verdict.notable_split == "wide":
        return "Wide, and not seen to vary. Listen over several breaths to tell whether it is fixed."
    if finding.kind == "early beat" and finding.alarm:
        return "They are frequent. Only an ECG shows where they arise."
    return _SIGNIFICANCE.get(finding.kind, "")


def loudness(murmur: MurmurDescription | Verdict) -> str:
    levels = {"S1": murmur.loudness_re_s1_db, "S2": murmur.loudness_re_s2_db}
    return ", ".join(
        f"{abs(level_db):.0f} dB {'above' if level_db > 0 else 'below'} {sound}"
        if round(level_db)
        else f"as loud as {sound}"
        for sound, level_db in levels.items()
        if level_db is not None
    )


# The ECG, and what the rest share


def swapped_against_ecg(beat_count: int) -> str:
    return (
        f"S1 and S2 look swapped: in {counted(beat_count, 'beat')}, S2 lies on the ECG's R peak. "
        "Until that is corrected or confirmed, such beats are left out of the verdict."
    )


def ecg_not_used(fault: str) -> str:
    return f"{capitalised(fault)}, so it is not used."


def _is_murmur(finding: Finding) -> bool:
    return finding.kind.endswith("murmur")


def _notable(verdict: Verdict) -> list[Finding]:
    """What is no alarm, but must not read "no abnormal sound" either. Only a split can be plain normal."""
    return [each for each in verdict.findings if each.kind != "split S2" or verdict.notable_split]


def _name(finding: Finding, verdict: Verdict) -> str:
    name = _NAMES[finding.kind].in_a_sentence
    if _is_murmur(finding) and verdict.murmur == "present" and verdict.phase is None:
        name = "murmur"  # the segments are too unsure to say in which phase
    elif finding.murmur and finding.kind != "continuous murmur" and not is_possible(finding):
        name = timed(finding.murmur.timing, name)
    elif finding.kind == "split S2" and verdict.notable_split:
        name = f"{verdict.notable_split} {name}"
    elif finding.kind == "early beat" and finding.alarm:
        name = f"frequent {name}"
    return f"possible {name}" if is_possible(finding) else name


def _murmur_names(verdict: Verdict) -> list[str]:
    names = list(dict.fromkeys(_name(finding, verdict) for finding in verdict.findings if _is_murmur(finding)))
    # In "mid-systolic and diastolic murmurs", the first one's timing would seem to hold for both.
    if len(names) == 2 and not names[1].startswith("possible") and (names[0] in _NAMES or names[1] not in _NAMES):
        names = [f"{names[0].removesuffix(' murmur')} and {names[1]}s"]
    if names:
        return names
    phase = {"both": "systolic and diastolic", "none": ""}.get(verdict.phase or "none", verdict.phase)
    if only_possible(verdict):
        return [f"possible {phase} murmur" if phase else "possible murmur"]
    return [f"{timed(verdict.timing, phase)} murmur" if phase else "murmur"]


def timed(timing: Timing | None, phase: str) -> str:
    return {"holo": "holo", "mid": "mid-", None: ""}.get(timing, f"{timing} ") + phase


def _character(murmur: MurmurDescription) -> list[str]:
    pitch = murmur.pitch and f"{murmur.pitch}-pitched"
    return [part for part in (_SHAPES.get(murmur.shape or "", murmur.shape), pitch, murmur.grade) if part]


def _click_timing(click: Finding, segmentation: Segmentation) -> Timing | None:
    cycles, shares = segmentation.cycles, []
    for start_s, end_s in click.spans_s:
        time_s = (start_s + end_s) / 2
        index = bisect_right(cycles, time_s, key=lambda cycle: cycle.start_s) - 1
        if index >= 0 and time_s < (cycle := cycles[index]).s2_start_s:
            shares.append((time_s - cycle.start_s) / (cycle.s2_start_s - cycle.start_s))
    if not shares:
        return None
    share = statistics.median(shares)
    return "early" if share <= _EARLY_CLICK_UP_TO else "late" if share >= _LATE_CLICK_FROM else "mid"


def short_sound(kind: SoundKind) -> str:
    """Name a person's finding, for a column of about ten letters."""
    return next((_NAMES[named].short for named, sound in SOUND_OF.items() if sound == kind), capitalised(kind))
