"""From the bytes of a file to rows of cells. Nothing here knows any statistics."""
