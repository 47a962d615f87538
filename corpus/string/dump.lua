-- dump, and loading what it writes.
local function try(...) print(pcall(...)) end

local function sum(...)
  local total = 0.5
  for _, n in ipairs {...} do total = total + n end
  return total, "a constant", function() return total end
end
for _, strip in ipairs {false, true} do
  local copy = load(string.dump(sum, strip), "copy", "b")
  local total, text, inner = copy(1, 2)
  print(total, text, inner(), (debug.getlocal(load(string.dump(function(p) end, strip)), 1)))
end
print(string.dump(sum):sub(1, 5) == "\27LuaT", #string.dump(sum, true) < #string.dump(sum))

local first, second = 1, 2
print(load(string.dump(function() return first, second end), "", "b", "environment")())
print(load(string.dump(sum), "copy", "t"))

try(string.dump)
try(string.dump, "sum")
try(string.dump, print)
