-- sort, by the default order and by a function.
local function try(...) print(pcall(...)) end

local function sorted(list, order)
  table.sort(list, order)
  print(table.concat(list, " "))
end
sorted {}
sorted {3, 1, 2, math.mininteger, 1}
sorted {0.5, -math.huge, 2 ^ 63, -1.5}
sorted {2, 0.5, math.maxinteger, 2 ^ 63, -1}
sorted {"pear", "Pear", "", "pea", "10", "9"}
sorted({1, 5, 2, 4, 3}, function(a, b) return a > b and 0 or nil end)

local meta = {__lt = function(a, b) return a.rank < b.rank end}
local objects = {}
for i = 1, 7 do objects[i] = setmetatable({rank = i * 3 % 7}, meta) end
table.sort(objects)
for _, object in ipairs(objects) do print(object.rank) end

local shapes = {
  function(i) return i end,
  function(i) return -i end,
  function(i) return i * 7919 % 503 end,
  function(i) return math.min(i, 600 - i) end,
  function(i) return i % 2 end,
}
for _, shape in ipairs(shapes) do
  local by_default, by_function = {}, {}
  for i = 1, 600 do by_default[i], by_function[i] = shape(i), shape(i) end
  table.sort(by_default)
  table.sort(by_function, function(a, b) return a < b end)
  print(by_default[1], by_default[300], by_default[600], table.concat(by_default, " ") == table.concat(by_function, " "))
end

try(table.sort)
try(table.sort, {1, 2}, "order")
try(table.sort, {{}, {}})
try(table.sort, {1, 2}, function() error("from the order", 0) end)
try(coroutine.wrap(table.sort), {1, 2}, coroutine.yield)
print((pcall(table.sort, {1, "2"})))
