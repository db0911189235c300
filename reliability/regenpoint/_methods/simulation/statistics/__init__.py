"""From independent runs to a value with limits."""
