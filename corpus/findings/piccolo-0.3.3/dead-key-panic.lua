a = {[0] = 0, a = 0, a = nil}
for b = 1, 0, -1 do a.c = 0 end
