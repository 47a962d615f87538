-- insert and remove on plain tables.
local function try(...) print(pcall(...)) end

local list = {}
for i = 1, 9 do table.insert(list, (i + 1) // 2, i) end
table.insert(list, "last")
table.insert(list, #list + 1, "later")
table.insert(list, "1", "first")
table.insert(list, nil)
print(#list, table.concat(list, " "), select("#", table.insert(list, 0)))

print(table.remove(list), table.remove(list, 1), table.remove(list, 4.0), table.remove(list, #list + 1))
print(#list, table.concat(list, " "))
while #list > 0 do print(table.remove(list, (#list + 1) // 2)) end
print(table.remove(list), table.remove(list, 0), table.remove(list, 1), select("#", table.remove(list)))
local zero = {[0] = "zero"}
print(table.remove(zero), zero[0])

local hashed = {[3] = "c", [2] = "b", [1] = "a"}
table.insert(hashed, 2, "x")
print(table.remove(hashed, 1), table.concat(hashed))

try(table.insert)
try(table.insert, "text", 1)
try(table.insert, {})
try(table.insert, {}, 1, 2, 3)
try(table.insert, {}, 0, "x")
try(table.insert, {1}, 3, "x")
try(table.insert, {}, 1.5, "x")
try(table.remove, nil)
try(table.remove, {1}, 0)
try(table.remove, {1}, 3)
try(table.remove, {}, -1)
