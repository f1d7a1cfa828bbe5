"""Opening and closing files, and the page that says what to do first."""
