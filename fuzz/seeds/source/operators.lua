local a, b = ...
x = a + 1 - b * 2.5 / a // b % 3 ^ -a .. "s" .. #b
y = (a & 1 | b ~ ~a) << 2 >> b
return a < 1 and b >= a or not (a == "k" or b ~= nil)
