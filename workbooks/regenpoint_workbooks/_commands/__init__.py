"""The commands, a module for each. It has `add_arguments(parser)`, and `run`, which says whether it succeeded."""
