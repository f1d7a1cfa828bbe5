"""What a reader asks where a file could be read in more than one way."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from pcgviewer.errors import PcgError
from pcgviewer.model.recording import Channel


class Question(PcgError):
    """An option of the reader settles it. The window, the commands and Python each add how to give that."""


class WhichRate(Question):
    """The file counts in samples, and does not state their rate. ``channels`` show what it holds."""

    def __init__(self, message: str, channels: tuple[Channel, ...] = ()) -> None:
        super().__init__(message)
        self.channels = channels


class WhichSignal(Question):
    """Any of ``channels`` could be the heart sound. The answer is one's index."""

    def __init__(self, message: str, channels: tuple[Channel, ...]) -> None:
        super().__init__(message)
        self.channels = channels


Answers = Mapping[type[Question], str]


@contextmanager
def answering(answers: Answers) -> Iterator[None]:
    """Add to a question from the block how to answer it."""
    try:
        yield
    except Question as question:
        raise PcgError(f"{question} {answers.get(type(question), '')}".strip()) from question
