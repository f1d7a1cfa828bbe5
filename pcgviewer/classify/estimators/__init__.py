"""The papers' learning machines, as scikit-learn estimators whose fitted state is plain arrays."""
