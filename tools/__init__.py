"""Commands for those who maintain the models and the manual. Not installed."""
