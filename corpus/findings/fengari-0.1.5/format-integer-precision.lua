print(string.format("%.4X", 0))
