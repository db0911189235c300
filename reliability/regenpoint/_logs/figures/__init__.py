"""What the stops say: figures, trends, causes, and reasons to doubt them."""
