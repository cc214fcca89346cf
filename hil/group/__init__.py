"""Several posts under one platform, on one lockstep bench."""
