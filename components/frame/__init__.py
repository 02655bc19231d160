"""What surrounds every page: header, side panel, status line, and the loop that fills cards."""
