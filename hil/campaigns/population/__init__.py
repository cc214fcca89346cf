"""Random axes on machines that differ from their files: commissioned, worked, and then broken."""
