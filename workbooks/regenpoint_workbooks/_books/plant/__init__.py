"""plant.xlsx: from a downtime log and an equipment list to decisions."""
