"""Ethernet on a W5500: the chip, its sockets and its address. It knows nothing of Modbus."""
