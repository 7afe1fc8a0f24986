"""Terrain, almanacs and notices from the network. Nothing here runs unless the user asks for it."""
