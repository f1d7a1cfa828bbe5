"""The network behind the ``neural`` segmenter and classifier, run on numpy."""
