"""Abdollahpur et al. 2016: the ``springer`` segmenter and the ``voting`` classifier."""
