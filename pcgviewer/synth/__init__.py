"""A heart-sound synthesiser whose truth is known: for the demo, tests and augmentation."""
