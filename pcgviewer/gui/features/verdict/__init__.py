"""The verdict, the table of cycles, and the choice of methods."""
