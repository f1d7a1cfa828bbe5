"""Courtemanche, Millette and Baddour: the ``shannon-mswt`` segmenter."""
