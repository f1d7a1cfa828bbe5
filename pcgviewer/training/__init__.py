"""Labelled sets, augmentation, fitting and evaluation."""
