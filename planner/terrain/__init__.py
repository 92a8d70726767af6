"""Heights for an area's streets, from a raster or from Terrain Tiles."""
