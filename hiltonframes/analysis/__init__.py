"""Tools that tell which J2000 a position is in, and why two programs differ."""
