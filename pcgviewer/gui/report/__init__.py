"""The PDF report. It is drawn by Qt, and needs no window."""
