"""Several annotators on the same recordings: their work, where it differs, and their consensus."""
