"""Painting in seconds and hertz with QPainter, for the lanes, the plots and the report alike."""
