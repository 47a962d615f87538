-- Section 2.4 of the manual: the result of `a <= b` is that of the `__le` handler of either operand.
-- If the handler is the second operand's and it yields, the result is negated.
local object = setmetatable({}, {__le = function() return coroutine.yield() end})
local step = coroutine.wrap(function(other) return other <= object end)
step({})
print(step(true))
