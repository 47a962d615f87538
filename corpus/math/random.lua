-- A seed gives the same numbers as in real Lua.
local function try(...) print(pcall(...)) end

local max, min = math.maxinteger, math.mininteger
for _, seed in ipairs {{0}, {42}, {42, 1}, {-1, min}, {7.0}, {"7"}} do
  print(math.randomseed(table.unpack(seed)))
  print(math.random(0), ("%a"):format(math.random()), math.random(6), math.random(-5, 5))
  print(math.random(min, max), math.random(max), math.random(min, 0), math.random(3, 3), math.random(8.0))
end

try(math.random, -1)
try(math.random, 2, 1)
try(math.random, 1.5)
try(math.random, nil)
try(math.random, 1, 2, 3)
try(math.randomseed, nil)
try(math.randomseed, 1.5)
try(math.randomseed, 1, "x")
print("after failed calls", math.random(1000000))

local first, second = math.randomseed()
local drawn = math.random(0)
math.randomseed(first, second)
print(math.type(first), math.type(second), math.random(0) == drawn)
