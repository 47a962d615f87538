-- Equal long literals of one chunk are one string, in every function and constructor.
local function address(text) return ("%p"):format(text) end
local here = "a literal that is too long to be interned"
local function nested() return "a literal that is too long to be interned" end
local list = { "a literal that is too long to be interned", 2 }
print(address(here) == address(nested()), address(here) == address(list[1]))
