"""The ECG: its row, its R peaks, and the other channels of a file."""
