"""Patients, visits, conclusions and signing: values and edits, with no Qt and no files."""
