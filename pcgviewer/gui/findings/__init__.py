"""What the person finds: marks, their own call, sign-off and blind mode."""
