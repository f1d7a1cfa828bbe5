"""Puts playback and the stethoscope into the window."""

from dataclasses import dataclass

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.focus import Focus
from pcgviewer.gui.features.listen.focus_controls import FocusControls
from pcgviewer.gui.features.listen.live import Live
from pcgviewer.gui.features.listen.playback import Playback
from pcgviewer.gui.features.listen.playback_controls import PlaybackControls
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.recovery_prompt import RecoveryPrompt


@dataclass(frozen=True)
class Listen:
    preferences: Preferences
    playback: Playback
    controls: PlaybackControls
    focus: FocusControls
    live: Live
    recovery_prompt: RecoveryPrompt


def install(workspace: Workspace) -> Listen:
    preferences = Preferences(workspace.settings, workspace)
    playback = Playback(workspace, preferences)
    controls = PlaybackControls(workspace, playback, preferences)
    focus = FocusControls(workspace, Focus(workspace, playback), playback, preferences)
    return Listen(preferences, playback, controls, focus, Live(workspace, preferences), RecoveryPrompt(workspace))
