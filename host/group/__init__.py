"""Several axes that move one platform."""
