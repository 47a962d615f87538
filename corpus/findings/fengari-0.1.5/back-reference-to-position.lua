print(string.find(0, "()%1"))
