"""Gupta, Palaniappan and Swaminathan 2005: the ``homomorphic`` segmenter and the ``gal`` classifier."""
