"""From whatever users bring to the plain parts of a network.

`files` gives bytes, `formats` turns them into `tables` or graphs, `layout` decides what those mean,
and `parts` puts the nodes and links together. All of them read values through `columns`.
"""
