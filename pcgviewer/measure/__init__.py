"""Measurements of a segmented recording. They follow the current segments and the included cycles."""
