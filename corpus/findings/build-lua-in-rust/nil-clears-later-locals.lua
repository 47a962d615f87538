local a, b = 0, 0
a = nil
print(b)
