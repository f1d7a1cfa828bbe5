"""The patient view, where a visit is read, concluded and signed; and the patient's details."""
