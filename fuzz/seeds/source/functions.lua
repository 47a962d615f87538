local function f(x, ...) return function() x = x + 1 return f(x) end, ... end
function t.u:m() return self:m"s":m{}, (f()) end
local _ENV = {1, k = 2, [3] = f; f()}
