string.format("%E", 0)
