"""Playback, the live stethoscope and recording."""
