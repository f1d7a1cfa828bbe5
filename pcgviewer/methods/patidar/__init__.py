"""Patidar and Pachori 2013: the ``tqwt`` segmenter and the ``ls-svm`` classifier."""
