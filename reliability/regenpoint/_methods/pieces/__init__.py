"""Plants of any size that fall apart into small independent pieces."""
