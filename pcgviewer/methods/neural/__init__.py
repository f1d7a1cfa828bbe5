"""The default engine: a log filterbank, 1-D U-Nets run on numpy, a semi-Markov decoder and small heads."""
