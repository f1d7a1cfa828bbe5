"""Letters as plain text, for pasting into a record."""

from collections.abc import Iterable
from pathlib import Path

from pcgviewer import __version__, wording
from pcgviewer.errors import PcgError
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.letter_fields import Field, caveats, conclusion_fields, patient_fields, signature_lines
from pcgviewer.export.results import Exported
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.text import one_line

# Many record systems show the isolates of ``wording.typed`` as boxes.
_WITHOUT_ISOLATES = dict.fromkeys(range(0x2066, 0x206A))
_BETWEEN_LETTERS = f"\n{'-' * 40}\n\n"


def letter_text(issued: IssuedLetter, institution: str = "") -> str:
    """Return all that the first page of the PDF says in words, with nothing cut short."""
    letter = issued.letter
    recordings = (each for each in letter.recordings if not each.error)
    blocks = (
        [Field("", text) for text in (wording.REPORT_TITLE, *institution.splitlines())],
        [Field("", issued.notice), *caveats(issued)],
        patient_fields(letter),
        conclusion_fields(letter, signed=bool(issued.report)),
        [Field(each.title, f"{each.rate}. {each.caption}".lstrip(". ")) for each in recordings],
        [Field("", text) for text in (*signature_lines(issued), f"pcgviewer {__version__}. {wording.NOT_A_DEVICE}")],
    )
    return "\n".join(filter(None, ("".join(map(_lines, block)) for block in blocks)))


def joined_letters(texts: Iterable[str]) -> str:
    return _BETWEEN_LETTERS.join(texts)


class TextReport:
    """It takes letters one at a time, so that one reading can serve other outputs too."""

    def __init__(self, institution: str = "") -> None:
        self._institution, self._texts, self._faults = institution, list[str](), list[str]()
        self._count = 0

    def add(self, issued: IssuedLetter) -> None:
        if issued.count or issued.report:
            self._texts.append(letter_text(issued, self._institution))
        self._count += issued.count
        self._faults += issued.faults

    def write(self, out: Path) -> Exported:
        if not self._texts:
            raise PcgError(" ".join(self._faults[:5]) or "There is no recording to report on.")
        write_atomically(out, joined_letters(self._texts).encode())
        return Exported(self._count, tuple(self._faults))


def _lines(field: Field) -> str:
    """Further lines are indented, so that a typed one cannot be taken for a field."""
    lines = filter(None, map(one_line, field.text.translate(_WITHOUT_ISOLATES).splitlines()))
    text = "\n  ".join(lines)
    return text and (f"{field.name}: {text}\n" if field.name else f"{text}\n")
