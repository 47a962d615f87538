print(string.format("%#a", 0))
