"""The person's own verdict, and blind mode."""
