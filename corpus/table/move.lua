-- move, within one table and between two.
local function try(...) print(pcall(...)) end

local function show(list) print(table.unpack(list, 0, 8)) end
for _, range in ipairs {{1, 3, 2}, {2, 5, 1}, {1, 5, 1}, {1, 3, 5}, {3, 2, 1}, {4, 7, 1}, {-1, 2, 0}} do
  show(table.move({1, 2, 3, 4, 5}, table.unpack(range)))
end
local source, target = {{}, "b", "c"}, {1, 2, 3, 4}
print(table.move(source, 1, 3, 2, target) == target, target[2] == source[1], target[1], target[4])
show(table.move(source, 2, 3, 1, {}))

local max, min = math.maxinteger, math.mininteger
print(table.move({"a", "b"}, 1, 2, max - 1)[max], table.move({[min] = "low"}, min, min, 1)[1])
print(table.move({[max] = "high"}, max, max, min)[min])

try(table.move)
try(table.move, {}, 1, 2)
try(table.move, 1, 1, 2, 3)
try(table.move, {}, 1, 2, 3, "text")
try(table.move, {}, 0, max, 1)
try(table.move, {}, min, -1, 1)
try(table.move, {}, 1, 2, max)
