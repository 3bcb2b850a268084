"""LumPlace in Blender: reading scenes, building results, and the interface."""
