"""The papers' methods in the window: their working, the rhythm, and all verdicts side by side."""
