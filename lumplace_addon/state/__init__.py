"""What a .blend saves: the settings, the results, and the marks on our objects."""
