"""The one place that picks the method for a model and a measure."""
