"""Calipers, measurements, the average beat and the ECG."""
