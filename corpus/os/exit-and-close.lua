-- os.exit(code, true) closes the variables of the main coroutine alone, then runs the finalizers.
local function closer(name, failure)
  return setmetatable({}, { __close = function(_, error_so_far)
    print("close", name, error_so_far)
    if failure then error(failure, 0) end
  end })
end
kept = setmetatable({}, { __gc = function() io.write("finalized") end })
local outer <close> = closer "outer"
xpcall(function()
  local inner <close> = closer("inner", "passed on")
  coroutine.wrap(function()
    local abandoned <close> = closer "in the coroutine"
    os.exit(0, true)
  end)()
end, function() print("the handler is gone") end)
print("not reached")
