"""Several models at once: multi-process models of class I and class II."""
