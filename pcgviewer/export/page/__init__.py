"""The letter as one HTML file that anyone can open and hear. Its template, style and scripts are in resources/page."""

from pcgviewer.export.page.writing import write_page

__all__ = ["write_page"]
