a = {0, 0, 0, 0}
for b = 1, 3 do a[b * 3] = 0 end
a[0] = 0
print(a[9])
