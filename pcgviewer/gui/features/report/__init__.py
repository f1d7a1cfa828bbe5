"""The PDF report's entry in the File menu."""
