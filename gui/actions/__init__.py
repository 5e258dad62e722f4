"""What the menus do. `menus.py` lists every action."""
