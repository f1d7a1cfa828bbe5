"""A folder of recordings as a list of work: who the patients are, how far each review is, what the machine says."""
