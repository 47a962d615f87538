print(string.format("%5c", 0))
