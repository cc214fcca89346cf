"""I/O modules on the drive's line: their profiles, what each carries, and the line's timing."""
