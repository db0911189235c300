"""What is made of histories: long-run values, MTSF, curves, slopes and importances, each with its error."""
