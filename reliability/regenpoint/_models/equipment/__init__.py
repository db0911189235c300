"""Equipment lists, with their blocks and their maintenance."""
