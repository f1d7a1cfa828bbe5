"""Signals kept as plain numbers: MATLAB, NumPy and text files, and arrays in memory."""
