-- A table that loses many of its oldest keys, and is traversed, refilled and traversed again.
local function count(t)
  local entries, sum = 0, 0
  for _, value in pairs(t) do entries, sum = entries + 1, sum + value end
  return entries, sum
end

for _, key in ipairs{
  function(i) return "key" .. i end,
  function(i) return i * 1000 end,
  function(i) return i + 0.5 end,
  function(i) return i > 2 and -i or i == 1 end,
} do
  local t = {}
  for i = 1, 100 do t[key(i)] = i end
  for i = 1, 60 do t[key(i)] = nil end
  print(count(t))
  for i = 1, 60, 3 do t[key(i)] = i end
  print(t[key(1)], t[key(2)], count(t))
  -- A traversal goes on from a removed key after another one has passed over it.
  local seen, at = 0, next(t)
  while at ~= nil do
    t[at], seen = nil, seen + 1
    next(t)
    at = next(t, at)
  end
  print(seen, next(t))
end
