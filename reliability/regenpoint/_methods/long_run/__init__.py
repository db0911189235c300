"""Long-run measures and MTSF of a process. Arrays in, arrays out."""
