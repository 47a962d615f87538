setmetatable({}, 0)
