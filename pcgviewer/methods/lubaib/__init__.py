"""Lubaib, Muneer and Rahiman 2015: the ``energy`` segmenter, peak spacing analysis and four classifiers."""
