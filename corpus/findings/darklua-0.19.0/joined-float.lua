print(0 .. 1e-6)
