print(string.format("% .d", 0))
