local a, b = ...
local function f(x, ...) a = a + x if x > 0 then return f(x - 1, x, ...) end return ... end
do local c = {f(3)} b = function() return c[1], b end end
return ("s"):rep(2), b()
