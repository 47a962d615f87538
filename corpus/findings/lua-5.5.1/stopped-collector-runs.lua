-- Section 6.2 of the manual: after "stop", "the collector will run only when explicitly invoked".
-- Building a long string runs it all the same.
local weak = setmetatable({}, {__mode = "v"})
collectgarbage("stop")
weak[1] = {}
for _ = 1, 100 do local _ = string.rep("z", 100000) end
print(weak[1] ~= nil)
