"""Devices, capture and playback: the only place that imports sounddevice."""
