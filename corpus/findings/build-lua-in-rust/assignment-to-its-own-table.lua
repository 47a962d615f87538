local a = {}
a.b, a = 0
