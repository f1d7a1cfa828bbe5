"""Recordings, as devices and other programs save them."""
