"""The shipped series with their credits, and the reader for users' files."""
