"""What leaves the program for a whole folder: tables, agreement and labelled sets. Imports no Qt."""
