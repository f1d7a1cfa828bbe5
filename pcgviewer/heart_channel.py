"""Reading a file of several signals on the one that is a heart sound, and knowing which others are too.

The readers go by names, and by how a signal pulses, which an ECG or a pulse wave can win. Here the shipped engine
listens to the start of each, whatever engine is to judge the recording, so that a file opens on the same channel.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from pcgviewer.dsp.channels import is_copy, is_same_place
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.signal_names import is_ecg, is_something_else, is_sound
from pcgviewer.model.recording import Channel, Recording
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.model.verdict import Verdict
from pcgviewer.wording.channels import channel_note


def read_heart(
    path: Path, channel: int | None = None, progress: Progress = no_progress, *, rate_hz: float | None = None
) -> Recording:
    """As ``read_recording``, with the other signals tried."""
    return on_heart_channel(partial(read_recording, path, progress=progress, rate_hz=rate_hz), channel, progress)


def on_heart_channel(
    read: Callable[[int | None], Recording], channel: int | None, progress: Progress = no_progress
) -> Recording:
    """With no ``channel`` given, one with a heartbeat goes before one with none, and one with a finding before that."""
    recording = read(channel)
    own = recording.listed_channel(recording.channel)
    if own is None:
        return recording
    different = [own]
    for other in recording.channels:
        if _may_be_a_heart(other) and not any(is_copy(other, each) for each in different):
            different.append(other)
    verdicts = {each.index: _listen(each, progress) for each in different} if len(different) > 1 else {}
    best = max(verdicts, key=lambda index: _rank(verdicts[index]), default=own.index)
    if channel is None and best != own.index:
        recording = replace(read(best), tried_first=own.index)
    held = next(each for each in different if each.index == recording.channel)

    def is_another_heart(other: Channel) -> bool:
        """A site's name is reason enough to speak of a signal, even if its start is noise."""
        if other.site and other.site != held.site:
            return True
        adds_nothing = is_same_place(other, held) and _rank(verdicts[other.index]) <= _rank(verdicts[held.index])
        return _has_heart(verdicts[other.index]) and not adds_nothing

    others = (each.index for each in different if each is not held and is_another_heart(each))
    recording = replace(recording, other_hearts=tuple(sorted(others)))
    worth_saying = recording.tried_first is not None or (channel is None and len(different) > 2)
    if recording.other_hearts or worth_saying:
        return replace(recording, warnings=(*recording.warnings, channel_note(recording)))
    return recording


def _may_be_a_heart(channel: Channel) -> bool:
    another_sensor = (is_ecg(channel.name) or is_something_else(channel.name)) and not is_sound(channel.name)
    return not another_sensor and bool(np.ptp(channel.start))


def _listen(channel: Channel, progress: Progress) -> Verdict:
    from pcgviewer import analysis

    progress(1.0)
    assert channel.rate_hz
    return analysis.analyze(Recording(channel.start, channel.rate_hz)).verdict


def _has_heart(verdict: Verdict) -> bool:
    return not verdict.reason.startswith(("no heartbeat", "too short"))


def _rank(verdict: Verdict) -> tuple[bool, ...]:
    return _has_heart(verdict), verdict.murmur != "unknown", verdict.murmur == "present", verdict.outcome == "abnormal"
