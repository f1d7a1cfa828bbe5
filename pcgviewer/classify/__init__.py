"""Features, and one module for each classifier."""
