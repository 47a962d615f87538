-- Records, lists, constant tables, and tables that grow one key at a time.
local total = 0
for i = 1, 400000 do
  local point = {x = i, y = i + 1, z = 0}
  local triple = {i, point, "three"}
  local defaults = {width = 80, height = 24, 1, 2, 3}
  local grown = {}
  grown.first, grown.second, grown.third = i, triple, defaults
  for n = 1, 5 do grown[n] = n end
  total = total + point.y + #triple + defaults.width + #grown
end
print(total)
