"""What the lanes show: the signal, its segments and its cycles."""
