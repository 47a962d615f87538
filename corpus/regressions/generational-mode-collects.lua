-- Entering generational mode is a full collection.
collectgarbage("incremental")
collectgarbage("stop")
setmetatable({}, { __gc = function() print("finalized") end })
print(collectgarbage("generational"))
