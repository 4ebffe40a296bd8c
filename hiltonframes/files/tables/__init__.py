"""Tables of positions, in and out. `transform_table` shows the order of the work."""
