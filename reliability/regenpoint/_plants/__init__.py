"""From a downtime log and an equipment list to a model, with the ranges of what the log leaves uncertain."""
