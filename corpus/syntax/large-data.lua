-- So many constant constructors that not all of them are kept as tables. Each run makes fresh ones.
local lines = {}
for i = 1, 150 do lines[i] = ("{%s name = 'n%d', [%d.5] = false, nil},"):format((i .. ".25, "):rep(120), i, i) end
local make = load("return {" .. table.concat(lines) .. "}, 'n149', 150.25")
local first, name, number = make()
first[1][1], first[150][1], first[150].name = "changed", "changed", nil
local second = make()
print(#second, name, number)
for _, row in ipairs{second[1], second[150]} do print(row[1], row[120], row[121], row.name, row[150.5]) end
