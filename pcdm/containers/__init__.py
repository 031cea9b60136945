"""Opens files of each type, and gives their cells or trees. Nothing here knows a layout."""
