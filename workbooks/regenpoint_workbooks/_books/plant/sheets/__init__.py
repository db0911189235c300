"""The pages of plant.xlsx."""
