"""Correcting segments with the mouse and the keyboard."""
