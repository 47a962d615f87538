local a, b, c, f, threads, kept = 1, "b", nil, {}, {}, {select}
local function show(...) print(select("#", ...), ...) end
local function pass(...) return ... end
local function spent(cost) calls = calls - cost; return calls < 0 end
local function closing(g) return setmetatable({}, {__close = function(_, e) return g(e) end}) end
local function with(event, g) return setmetatable({}, {[event] = function(_, ...) return g(...) end}) end
local function sort(g) table.sort({1, 2}, function(x, y) g(x, y) return x < y end) end
local function descend(n, g, ...)
  local own = n
  kept[#kept + 1] = function() return own end
  if n == 0 or spent(0.25) then return g(...) end
  return own, pass(descend(n - 1, g, n, ...))
end
local function spin(n, g, ...)
  if n == 0 or spent(0.25) then return g(...) end
  return spin(n - 1, g, n, ...)
end
local function nest(n, g, ...)
  if n == 0 or spent(0.25) then return g(...) end
  return select(2, pcall(nest, n - 1, g, ...))
end
local function overflow(...) return 1, overflow(...) end
for i = 1, 2 do threads[i] = coroutine.create(function(...) return f[i](...) end) end
