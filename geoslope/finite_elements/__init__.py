"""One mesher, and what is solved on its meshes: bounds by limit analysis, and stresses."""
