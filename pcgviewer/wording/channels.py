"""What there is to say of a file that holds several signals."""

from pcgviewer.model.recording import Recording
from pcgviewer.wording.plain import listed


def channel_name(recording: Recording, index: int) -> str:
    """Such as "channel 2 (pcg_mitral)". Channels are counted from 1 for people."""
    name = channel.name if (channel := recording.listed_channel(index)) else ""
    return f"channel {index + 1}" + f" ({name})" * bool(name and name != f"column {index + 1}")


def channel_note(recording: Recording) -> str:
    """Say which channel is judged, and which others hold a heart sound that is not."""
    own = channel_name(recording, recording.channel)
    if not recording.other_hearts:
        return f"Of the file's {recording.channel_count} signals, {own} was taken as the heart sound."
    others = listed([channel_name(recording, index) for index in recording.other_hearts])
    return f"The verdict is of {own} alone. The file also holds heart sound in {others}."
