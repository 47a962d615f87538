-- Call, return, line and count hooks.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function trace(label, mask, body, ...)
  local events = {}
  debug.sethook(function(event, line)
    local info = debug.getinfo(2, "nlr")
    local moved = {}
    for index = info.ftransfer, info.ftransfer + info.ntransfer - 1 do
      moved[#moved + 1] = type((select(2, debug.getlocal(2, index))))
    end
    events[#events + 1] = line
      or ("%s:%s@%d(%s)"):format(event, info.name, info.currentline, table.concat(moved, ","))
  end, mask)
  pcall(body, ...)
  debug.sethook()
  show(label, table.concat(events, " "))
end

local function leaf(a, b)
  return b, a
end
local function varargs(a, ...)
  local count = select("#", ...)
  return ...
end
local object = setmetatable({}, { __index = leaf, __add = leaf, __call = leaf, __close = leaf })

local bodies = {
  { "calls", function() leaf(1); math.abs(-1); type(1) end },
  { "varargs", function() varargs(); varargs(1, "a", true) end },
  { "tail calls", function() return (function() return leaf(1, 2) end)() end },
  { "native tail call", function() return math.abs(1) end },
  { "metamethods", function() local _ = object.x, object + 1, object() end },
  { "close", function()
    local x <close> = object
    return 1
  end },
  { "error", function()
    local x <close> = object
    error("e")
  end },
  { "handler", function() xpcall(error, leaf, "e") end },
  { "loops", function()
    for _ = 1, 2 do end
    for _ in pairs { 1 } do
      local n = 0
      while n < 2 do n = n + 1 end
    end
    for _ in ipairs { 1 } do end
  end },
  { "callback", function() string.gsub("ab", ".", leaf) end },
  { "coroutine", function() coroutine.wrap(function() coroutine.yield(1) end)() end },
  { "finalizer", function()
    setmetatable({}, { __gc = function() leaf() end }); collectgarbage(); leaf()
  end },
  { "stripped", load(string.dump(function() local a = 1; a = a + 1 end, true)) },
}
for _, body in ipairs(bodies) do
  trace(body[1], "cr", body[2])
  trace(body[1], "l", body[2])
  trace(body[1], "crl", body[2])
end

show(debug.gethook())
for _, setting in ipairs { { "lrc" }, { "x" }, { "", 100000 }, { "r", -5 }, { "", 0 }, { 12 } } do
  debug.sethook(leaf, table.unpack(setting))
  local hook, mask, count = debug.gethook()
  debug.sethook(nil)
  show(hook == leaf, mask, count)
end
try(debug.sethook, leaf)
try(debug.sethook, 1, "l")
try(debug.sethook, leaf, "l", "x")

-- A hook belongs to one coroutine. A new one gets its creator's mask, but no function.
local co = coroutine.create(function()
  coroutine.yield()
  leaf()
end)
coroutine.resume(co)
debug.sethook(co, show, "crl")
show(debug.gethook(), debug.gethook(co))
coroutine.resume(co)
debug.sethook(leaf, "c", 7)
co = coroutine.create(leaf)
debug.sethook()
show(debug.gethook(co))

-- An error in a count hook stops an endless loop, and hooks work again afterwards.
for _, loop in ipairs { "while true do end", "::a:: goto a", "local function f() return f() end f()" } do
  local endless = load(loop)
  try(function()
    debug.sethook(function() debug.sethook(); error("stopped") end, "", 100)
    endless()
  end)
end
trace("after errors", "c", leaf)

debug.sethook(function()
  debug.sethook()
  show(debug.getinfo(1, "n").namewhat, debug.setlocal(2, 1, "replaced"), debug.traceback("hooked"))
end, "c")
show(leaf("original"))
