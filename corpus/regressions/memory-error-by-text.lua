-- The message of a memory error reaches no handler and gets no position, however it is raised.
print(xpcall(error, function() return "handled" end, "not enough memory"))
print(pcall(function() coroutine.wrap(error)("not enough memory") end))
