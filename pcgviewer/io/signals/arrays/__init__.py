"""Signals kept as plain numbers: what lab instruments and scripts save, and arrays in memory."""
