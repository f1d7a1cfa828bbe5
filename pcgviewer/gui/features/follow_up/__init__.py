"""Two visits of a patient side by side, what changed between them, and the trend over all visits."""
