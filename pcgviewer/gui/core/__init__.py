"""What every feature shares: the workspace, the document, background tasks and the window's places."""
