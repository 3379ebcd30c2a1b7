"""CAD drawings into sections and centrelines.

`document` opens the file, through `tags` and `code_pages`. `entities` flattens what CAD shows, with `curves`, `texts`
and `clipping`. `roles` sorts the result by layer, `profiles` lays it flat, and `clusters` splits it into sections.
`stations`, `axes`, `scales` and `full_size` give each its chainage and frame. `linework` mends its lines and
`free_ends` carries them on; `areas`, with `closed_shapes` and `naming`, makes them into a `Section`.
"""
