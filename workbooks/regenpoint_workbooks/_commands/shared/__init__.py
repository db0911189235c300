"""What several commands share: arguments, and reading the files that they name."""
