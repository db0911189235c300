"""Sheets and tables that several kinds of book have. They know a model only by the names of its ranges."""
