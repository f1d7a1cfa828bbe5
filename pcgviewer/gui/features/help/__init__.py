"""Shortcuts, the first hint, and About."""
