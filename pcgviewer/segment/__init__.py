"""One module for each segmenter, and the decoder that they share."""
