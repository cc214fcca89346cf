"""A VFD by Modbus or terminals, or contactors. Each takes a block that has passed `valid`."""
