local t, n = {1, 2.5, "s", k = true, ...}, 0
for i = 1, #t do n = n + i * 2 // 1 end
for k, v in next, t do t[k] = v == n or k end
while n > 0 do n = n - 7 end
return t.k, n .. "x", -n, ~n
