a = {}
a.__newindex = setmetatable({}, a)
pcall(function() setmetatable({}, a).b = 0 end)
