"""The commands that refit the ``neural`` engine and measure it."""
