string.format("%#x", 0)
