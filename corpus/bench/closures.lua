-- Making closures, calling them, and reading and writing what they capture.
local function counter(step)
  local value = 0
  return function() value = value + step; return value end
end

local function compose(f, g) return function(x) return f(g(x)) end end

local function range(last)
  local i = 0
  return function()
    if i < last then i = i + 1; return i end
  end
end

local total = 0
for i = 1, 300000 do
  local tick = counter(i % 7)
  local scale = compose(function(x) return x * 2 end, function(x) return x + i end)
  for n in range(4) do total = total + scale(tick() + n) end
end
print(total)
