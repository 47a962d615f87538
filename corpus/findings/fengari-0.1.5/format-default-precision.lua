print(string.format("%f", 0))
