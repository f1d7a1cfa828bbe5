"""The verdict and its findings, the table of cycles, and the choice of methods."""
