"""CAD drawings into sections.

`document` opens the file and `entities` flattens it. `roles` sorts the result by layer, `clusters` splits it into
sections, `stations` and `axes` give each its chainage and frame, and `linework` and `areas` repair it into a `Section`.
"""
