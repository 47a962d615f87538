-- A list of results keeps its length wherever the interpreter pauses to count its fuel.
local function two() return 1, 2 end
local function count(...) return select("#", ...) end
local lengths = {}
for padding = 0, 6 do
  for _ = 1, 600 do
    for _ = 1, padding do end
    lengths[count(two())] = true
    local a, b, c, d, e, f = 1, 2, 3, 4, 5, 6
  end
end
for length = 0, 10 do print(length, lengths[length]) end
