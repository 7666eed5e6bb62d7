"""What a model implies before it sees any data."""
