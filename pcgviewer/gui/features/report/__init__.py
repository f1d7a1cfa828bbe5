"""Sending a visit, the letters of a whole folder, and the tables of visits and of marks."""
