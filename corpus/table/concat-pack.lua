-- concat, pack and unpack.
local function try(...) print(pcall(...)) end

local list, max = {"a", 2, 3.0, -0.5, [0] = "zero"}, math.maxinteger
print(table.concat(list), table.concat(list, ", "), table.concat(list, 0, 3), table.concat(list, nil, 0, 1))
print(table.concat({}, "x"), table.concat(list, "x", 3, 2), table.concat({[max] = "end"}, "x", max, max))
print(type(table.concat {1}), #table.concat({("a"):rep(40000), "b"}, ("-"):rep(600)))
try(table.concat)
try(table.concat, list, {})
try(table.concat, list, "", 1, 5)
try(table.concat, {1, true})
try(table.concat, {{}})
try(table.concat, {}, "", math.mininteger, max)

local packed = table.pack(nil, "x", nil)
print(packed.n, table.pack().n, table.pack(table.unpack({}, 1, 300)).n, table.unpack(packed, 1, packed.n))
print(table.unpack(list))
print(table.unpack(list, -1, 1))
print(table.unpack(list, nil, 2))
print(select("#", table.unpack(list, 5)), table.unpack({[max] = "end"}, max - 1, max))
try(table.unpack)
try(table.unpack, nil, 1, 1)
try(table.unpack, nil, 1, 0)
try(table.unpack, "ab")
try(table.unpack, {}, "x")
try(table.unpack, {}, 1, 1e7)
try(table.unpack, {}, math.mininteger, max)
