string.format("%0A", 0)
