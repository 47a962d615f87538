-- Sections 2.5.7 and 2.4.3 of the Lua 5.1 manual: each constructor makes a new table, and an
-- assignment gives the variable that value. Compiled code reads an element that is one too small.
a = 0
function b(c)
  if type(c) == "table" then c = rawget(c, 1) end
  a = a + c
end
function d(...) b(...) end
local e
local f
for g = 1, 60 do
  if g % 4 == 0 then d(f) end
  e = g
  f = {g}
  d(e)
end
print(a)
