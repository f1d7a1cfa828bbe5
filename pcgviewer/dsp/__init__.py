"""Filters, envelopes and transforms: functions from arrays to arrays."""
