"""Labels in and out, and the exports of a selection, the view and a whole folder."""
