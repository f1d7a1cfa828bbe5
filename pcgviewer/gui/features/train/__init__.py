"""Training a classifier from the window, and drawing confusion matrices."""
