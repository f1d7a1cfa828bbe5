"""Typed values and the edits on them. Needs numpy only."""
