a = 0, print()
