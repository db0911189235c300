"""`regenpoint doctor` for Excel."""
