"""What ``import pcgviewer`` offers: each function checks its arguments, and then takes the path of the commands."""
