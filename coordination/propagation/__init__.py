"""What the path does to a signal: free space, rain and fading. Import the modules by name."""
