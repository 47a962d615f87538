-- Chains of __call, nil as an error, and coroutines that close themselves.
local function chain(f, length)
  for _ = 1, length do f = setmetatable({}, {__call = f}) end
  return f
end
local function extra() return (debug.getinfo(1, "t").extraargs) end
print(chain(extra, 15)(), extra(), pcall(chain(extra, 16)))
print(chain(function() return extra() end, 2)(), (function() return chain(extra, 3)() end)())
print(pcall(chain(string.rep, 2)))
print(pcall(chain(rawset, 2)))
print(pcall(error))
print(xpcall(error, function(e) print(e) end))
print(coroutine.resume(coroutine.create(error)))
print(pcall(load(string.dump(function() return {} + 1 end, true))))

local function closer(name, action)
  return setmetatable({}, {__close = function(_, ...)
    print("closing", name, ...)
    if action then action(name) end
  end})
end
local function report(body)
  local co = coroutine.create(function()
    local outer <close> = closer "outer"
    print("not reached", pcall(body))
  end)
  print(coroutine.resume(co))
  print(coroutine.status(co), coroutine.close(co))
end
report(coroutine.close)
report(function() local a <close> = closer("fails", error); coroutine.close() end)
report(function() local a <close> = closer("again", function() coroutine.close() end); coroutine.close() end)
report(function() local a <close> = closer("yields", coroutine.yield); coroutine.close() end)
report(function() local a <close> = closer "inner"; ("x"):gsub(".", function() coroutine.close() end) end)
report(function() load(function() local a <close> = closer "reader"; coroutine.close() end) end)
report(function() local a <close> = closer("closed", function() coroutine.close() end); coroutine.yield(1) end)
print(pcall(coroutine.wrap(function() local a <close> = closer("wrapped", error); coroutine.close() end)))
print(pcall(coroutine.close))
print(pcall(coroutine.close, nil))
