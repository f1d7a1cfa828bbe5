"""The person's own word beside the plots, and blind mode."""
