a = {}
for b in next, {[false] = 0} do a[1] = 0 end
print(a[1])
