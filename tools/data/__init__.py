"""From the sets as their publishers give them to the labelled sets that the fits read."""
