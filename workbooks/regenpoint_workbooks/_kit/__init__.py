"""Writing sheets, charts and shapes in one look. It knows no reliability."""
