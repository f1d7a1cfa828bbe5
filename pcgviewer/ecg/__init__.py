"""The ECG beside a heart sound: which lead it is, its R peaks, and how they guide the segments."""
