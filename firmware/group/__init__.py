"""Several boards that move one platform. A layer above the axis, which only members load."""
