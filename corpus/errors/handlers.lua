-- Message handlers: where they run, and what becomes of their own errors.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function failing(times)
  local calls = 0
  return function(message)
    calls = calls + 1
    if calls <= times then error("handler " .. calls, 0) end
    return message .. " after " .. calls
  end
end
for _, times in ipairs { 0, 1, 5 } do show(xpcall(error, failing(times), "first")) end
show(xpcall(error, error))
show(xpcall(error, function(value) return value.field end))
show(xpcall(error, function() return select(2, xpcall(error, type, 1)) end))
show(xpcall(error, function() return coroutine.wrap(function() return "from a coroutine" end)() end))

local calls = 0
show(xpcall(error, function() calls = calls + 1; error("again") end))
show(calls)

-- The handler runs on top of the failed function, whose variables are still open.
local function inspect()
  local info = debug.getinfo(2, "lS")
  show(info.what, info.currentline, debug.getinfo(1, "n").name, debug.getlocal(2, 1))
end
xpcall(function() local visible = "here"; return visible + {} end, inspect)
xpcall(function() local visible = "here"; return visible.x.y end, inspect)
xpcall(function() local visible = "here"; visible() end, inspect)
xpcall(function() local visible = "here"; for _ = visible, 1 do end end, inspect)
xpcall(function()
  local x <close> = setmetatable({}, { __close = function() show("closed") end })
  return #nil
end, inspect)

-- A handler belongs to one coroutine and to the innermost protected call.
local function tag(message) return "<" .. tostring(message) .. ">" end
show(xpcall(coroutine.resume, tag, coroutine.create(error), "inside"))
show(xpcall(coroutine.wrap(error), tag, "inside"))
show(xpcall(load, tag, "syntax error"))
show(xpcall(string.gsub, tag, "x", ".", function() error("in a callback") end))
show(xpcall(table.sort, tag, { 1, 2, 3 }, function() return select(2, pcall(error, false)) end))
show(xpcall(function() setmetatable({}, { __gc = error }); collectgarbage() end, tag))

-- No handler sees a memory error.
show(xpcall(io.read, tag, -1))
try(function() coroutine.wrap(io.read)(-1) end)
