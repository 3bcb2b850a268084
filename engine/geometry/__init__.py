"""Triangles, rays, and the room found among them."""
