"""Another opinion of the open recording beside your own, and the agreement over a folder."""
