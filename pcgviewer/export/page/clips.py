"""The part of each recording that goes on the page, with its sound and its strip."""

from dataclasses import dataclass

from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.page.sound import PageSound, page_sound
from pcgviewer.export.page.strip import Strip, lay_out, spans_within
from pcgviewer.measure.clearest import clearest_start_s
from pcgviewer.model.assessment import Mark
from pcgviewer.model.recording import Recording
from pcgviewer.visits.letter import LetterRecording
from pcgviewer.wording.page import excerpt_words

# A second takes about 26 kB, so a visit stays under 7 MB, and under 10 MB once it is attached to a mail.
VISIT_SOUND_S = 240
MIN_CLIP_S, MAX_CLIP_S = 10, 60

# A mark that decides the excerpt is heard with the beats around it.
_MARGIN_S = 3
_FIRST_VIEW_S = 2.0
_BEFORE_S1_S = 0.04
_MAX_LOOP_TRIM_S = 2.5


@dataclass(frozen=True)
class Clip:
    """``start_s`` is on the recording's axis, and the other times count from it.

    The strip opens at ``clearest_s``. ``excerpt`` says which part this is, unless it is the whole.
    """

    start_s: float
    length_s: float
    clearest_s: float
    loop_s: tuple[float, float]
    excerpt: str
    sound: PageSound
    strip: Strip


def clips_of(issued: IssuedLetter) -> list[Clip | None]:
    """Return one for each of the letter's recordings, or ``None`` where there is no sound."""
    longest_s = min(max(VISIT_SOUND_S // max(issued.count, 1), MIN_CLIP_S), MAX_CLIP_S)
    return [
        _clip(shown, recording, longest_s) if (recording := issued.sound(shown)) else None
        for shown in issued.letter.recordings
    ]


def _clip(shown: LetterRecording, recording: Recording, longest_s: float) -> Clip:
    start_s, end_s, excerpt, cycles = 0.0, recording.duration_s, "", shown.cycles
    marks = [Mark(span.kind, span.start_s, span.end_s) for span in shown.spans]
    if end_s > longest_s + 1:
        core_s = clearest_start_s(recording, cycles, longest_s - 2 * _MARGIN_S, marks)
        start_s = min(max(round(core_s) - _MARGIN_S, 0), end_s - longest_s)
        end_s = start_s + longest_s
        outside = len(marks) - len(spans_within(shown, start_s, end_s))
        excerpt = excerpt_words(start_s, end_s, recording.duration_s, outside)
    inside = [each for each in cycles if start_s <= each.cycle.start_s < end_s]
    marks = [mark for mark in marks if start_s <= mark.start_s < end_s]
    clearest_s = max(0.0, clearest_start_s(recording, inside, _FIRST_VIEW_S, marks) - start_s)
    loop_s = _whole_beats_s([each.cycle.start_s - start_s for each in inside], end_s - start_s)
    sound = page_sound(recording, start_s, end_s, [each.cycle.start_s - start_s for each in inside if each.included])
    return Clip(start_s, end_s - start_s, clearest_s, loop_s, excerpt, sound, lay_out(shown, recording, start_s, end_s))


def _whole_beats_s(s1_s: list[float], length_s: float) -> tuple[float, float]:
    """A loop from one S1 to another keeps the rhythm. One that is cut anywhere sounds like an early beat."""
    cuts_s = [each - _BEFORE_S1_S for each in s1_s if each >= _BEFORE_S1_S]
    if len(cuts_s) < 2 or max(cuts_s[0], length_s - cuts_s[-1]) > _MAX_LOOP_TRIM_S:
        return 0.0, length_s
    return cuts_s[0], cuts_s[-1]
