print(tonumber("12", 2))
