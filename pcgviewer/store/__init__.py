"""The only code that reads or writes a person's work."""
