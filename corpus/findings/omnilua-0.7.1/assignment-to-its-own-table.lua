local a = {}
a.b, b, a = 0
