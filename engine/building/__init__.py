"""Many rooms at once: in which order they are worked on, and in which process."""
