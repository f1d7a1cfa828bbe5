"""Lanes on one time axis, painted directly with QPainter."""
