local a = {b = 0}
c = {}
a = c[0 + a.b]
