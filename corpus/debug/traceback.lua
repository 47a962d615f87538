-- debug.traceback: its arguments, how it names functions, and how it shortens a deep stack.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

show(debug.traceback())
for _, message in ipairs { "text", "", "a\0b", 12, {}, false } do show(debug.traceback(message)) end
for _, level in ipairs { 0, 2, 3, 100, -1 } do show(debug.traceback("level", level)) end
show(debug.traceback(nil, 0))
try(debug.traceback, "x", "y")
try(debug.traceback, {}, "y")

local holder = {}
local function innermost() show(debug.traceback("names")) end
function holder.field() innermost() end
function holder:method() holder.field() end
function global_function() holder:method() end
local function tail() return global_function() end
local object = setmetatable({}, { __index = function() tail() end })
string.gsub("x", ".", function() for _ in function() return object.x end do end end)

package.loaded.module = { exported = function() show(debug.traceback("module")) end }
package.loaded.direct = function() package.loaded.module.exported() end
package.loaded.direct()
load(string.dump(function(f) f() end, true))(innermost)
load("(...)()", "=chunk")(innermost)
coroutine.wrap(function() pcall(innermost) end)()

show(xpcall(function() local t; return t.x end, debug.traceback))
show(xpcall(string.rep, debug.traceback))
show(xpcall(function()
  local x <close> = setmetatable({}, { __close = function() error("closing") end })
end, debug.traceback))
show(xpcall(function()
  local x <close> = setmetatable({}, { __close = function() error("closing") end })
  error("body")
end, debug.traceback))

local function deep(n, level)
  if n == 0 then return debug.traceback("deep", level) .. "" end
  return deep(n - 1, level) .. ""
end
for n = 18, 21 do show(deep(n)) end
show(deep(100, 50))

local co = coroutine.create(function() local function inner() coroutine.yield() end inner() inner.x() end)
show(debug.traceback(co))
coroutine.resume(co)
show(debug.traceback(co), debug.traceback(co, "suspended", 1))
coroutine.resume(co)
show(debug.traceback(co, "failed"))
coroutine.close(co)
show(debug.traceback(co, "closed"))
local main = coroutine.running()
coroutine.wrap(function() show(debug.traceback(main, "normal")) end)()
