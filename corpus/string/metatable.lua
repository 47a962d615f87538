-- The metatable of strings: methods, and arithmetic on numerals.
local function try(...) print(pcall(...)) end

local meta = getmetatable("")
local names = {}
for name in pairs(meta) do names[#names + 1] = name end
table.sort(names)
print(table.concat(names, " "), meta.__index == string, ("x").missing, ("x")[1])

print("7" + 2, "7" - "2.0", 7 * "0x10", "7" / 2, "7" % -2, "7" ^ 2, " 7 " // 2, -"7", -"7e0")
print("9223372036854775807" + 1, "9223372036854775808" + 1)
try(meta.__idiv, "1", 0)
try(meta.__mod, "1", "0")
try(meta.__add, "1", "one")
try(meta.__sub, "1\0", 1)
try(meta.__mul, {}, "2")
try(meta.__pow, "2", nil)
try(meta.__unm, "a", "a")
try(meta.__add, "21")
try(meta.__div)

local other = setmetatable({}, {__add = function(a, b) return type(a) .. "+" .. type(b), "cut" end})
print("1" + other, "x" + other, other + "1")
try(meta.__sub, "1", other)

function string.shout(text) return text:upper() .. "!" end
print(("hey"):shout())
