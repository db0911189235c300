"""Which column of a log holds what, by the guide, by its header or by its contents; and its values."""
