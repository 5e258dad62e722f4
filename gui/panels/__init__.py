"""The parts of the window. Each follows the workspace, and tells of its context menus by signal."""
