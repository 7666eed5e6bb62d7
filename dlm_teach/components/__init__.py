"""Ready-made blocks that add up to a model."""
