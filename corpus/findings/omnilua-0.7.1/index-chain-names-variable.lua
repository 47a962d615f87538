a = {}
local b = setmetatable({}, a)
rawset(a, "__index", 0)
print(pcall(function() return b.c end))
