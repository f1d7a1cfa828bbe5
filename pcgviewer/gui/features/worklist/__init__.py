"""The list of recordings, and the patient view."""
