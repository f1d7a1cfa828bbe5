"""Calipers, measurements and the average beat."""
