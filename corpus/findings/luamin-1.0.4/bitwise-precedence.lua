print((0 or 0) | 1)
