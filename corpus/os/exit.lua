-- os.exit cannot be caught, closes no variable and runs no finalizer, but writes out the output.
kept = setmetatable({}, { __gc = function() print("finalized") end })
local pending <close> = setmetatable({}, { __close = function() print("closed") end })
io.write("buffered")
print(xpcall(coroutine.wrap(function() pcall(os.exit, true) end), print))
