"""Fitting the shipped models of Gupta, Lubaib and Patidar, and measuring the four papers' methods."""
