a, b = 0, a
print(b)
