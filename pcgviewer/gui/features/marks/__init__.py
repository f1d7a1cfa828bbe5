"""What the person marks on the time axis."""
