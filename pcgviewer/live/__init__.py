"""Following a heart as it is heard: what to draw, and what the analysis makes of it."""
