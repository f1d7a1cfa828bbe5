"""One visit as the page shows it. The template sees nothing else of a letter."""

from dataclasses import dataclass
from typing import NamedTuple

from pcgviewer import wording
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.letter_fields import Field, conclusion_fields, patient_fields, signature_lines
from pcgviewer.export.page.clips import Clip, clips_of
from pcgviewer.export.page.de_identify import de_identified, de_identified_notice
from pcgviewer.model.recording import Site
from pcgviewer.visits.letter import Letter, LetterRecording
from pcgviewer.wording.chest import CHEST_KEYS, chest_key
from pcgviewer.wording.page import NAMELESS_SIGNATURE, RETOLD


class Entry(NamedTuple):
    """``number`` is its place among the letter's recordings."""

    number: int
    shown: LetterRecording
    clip: Clip | None


@dataclass(frozen=True)
class PageVisit:
    """``clips`` go with the letter's recordings."""

    letter: Letter
    signed: bool
    notice: str
    amendment: str
    signature: tuple[str, ...]
    clips: list[Clip | None]
    de_identified: bool = False

    def patient_fields(self, name: str) -> list[Field]:
        _, *others = patient_fields(self.letter)
        return [Field("Patient", name, "heading"), *(each for each in others if not (self.de_identified and each.name))]

    @property
    def conclusion_fields(self) -> list[Field]:
        return conclusion_fields(self.letter, signed=self.signed)

    @property
    def sound_s(self) -> float:
        return sum(clip.length_s for clip in self.clips if clip)

    @property
    def by_site(self) -> dict[Site | None, list[Entry]]:
        """The recordings that could be read."""
        sites: dict[Site | None, list[Entry]] = {}
        for number, (shown, clip) in enumerate(zip(self.letter.recordings, self.clips, strict=True)):
            if not shown.error:
                sites.setdefault(shown.site, []).append(Entry(number, shown, clip))
        return sites

    def first_to_hear(self, site: Site) -> Entry | None:
        """Return the recording that a tap on the chest plays: the one that gives the site its colour."""

        def weight(entry: Entry) -> tuple[bool, int, bool]:
            return not entry.clip, CHEST_KEYS.index(chest_key(entry.shown.state)), not entry.shown.has_murmur

        return min(self.by_site.get(site, ()), key=weight, default=None)


def page_visit(issued: IssuedLetter, *, de_identify: bool) -> PageVisit:
    report, clips = issued.report, clips_of(issued)
    if de_identify:
        amendment = "Amended letter." if report and report.replaces else ""
        signature = (
            (NAMELESS_SIGNATURE, *[RETOLD] * issued.letter.typed_findings) if report else signature_lines(issued)[:1]
        )
        return PageVisit(
            de_identified(issued), bool(report), de_identified_notice(issued), amendment, signature, clips, True
        )
    amendment = wording.amendment_line(report, issued.own) if report else ""
    return PageVisit(issued.letter, bool(report), issued.notice, amendment, signature_lines(issued), clips)
