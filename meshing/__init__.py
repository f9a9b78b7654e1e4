"""From a geometry to a cracked mesh. The only package that imports Gmsh."""
