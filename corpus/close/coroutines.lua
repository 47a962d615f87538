-- To-be-closed variables of coroutines that are closed, fail, or are dropped.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function closer(name, action)
  return setmetatable({}, { __close = function(_, error)
    show("close", name, error)
    if action then action(name) end
  end })
end

local function suspended(first, second)
  local co = coroutine.create(function()
    local a <close> = closer("a", first)
    xpcall(function()
      local b <close> = closer("b", second)
      coroutine.yield()
    end, function() show("the handler is gone") end)
  end)
  coroutine.resume(co)
  return co
end

show(coroutine.close(suspended()))
show(coroutine.close(suspended(nil, error)))
show(coroutine.close(suspended(error, error)))
show(coroutine.close(suspended(nil, coroutine.yield)))

local co
co = suspended(function()
  show(coroutine.status(co), coroutine.running() == co, coroutine.isyieldable())
  show(coroutine.resume(co))
  try(coroutine.close, co)
  show(debug.traceback("from the closing method"))
  coroutine.wrap(function() show(coroutine.status(co)) end)()
end)
show(coroutine.close(co), coroutine.status(co))

-- An error leaves the variables open until the coroutine is closed; wrap closes at once.
local function failing(action)
  local x <close> = closer("x", action)
  error("failed")
end
co = coroutine.create(failing)
show(coroutine.resume(co))
show(coroutine.close(co))
co = coroutine.create(failing)
show(coroutine.resume(co, error))
show(coroutine.close(co))
try(coroutine.wrap(failing), error)
try(coroutine.wrap(failing), coroutine.yield)

-- Closed while a closing method has yielded, on a return and during the recovery from an error.
for _, ending in ipairs { type, error } do
  co = coroutine.create(pcall)
  show(coroutine.resume(co, function()
    local a <close> = closer "a"
    local b <close> = closer("b", coroutine.yield)
    ending("body")
  end))
  show(coroutine.close(co))
end

local read
co = coroutine.create(function()
  local captured = "kept"
  read = function() return captured end
  coroutine.yield()
end)
coroutine.resume(co)
show(coroutine.close(co), read())

suspended()
collectgarbage()
show("a dropped coroutine closes nothing")
