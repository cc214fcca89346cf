"""The papers for the cabinet: drawings, a terminal list, a parts list and a door label."""
