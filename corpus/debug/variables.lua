-- Locals, upvalues, metatables, user values and the registry.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

-- Temporaries hold whatever was last in their register, so they are left out.
local function list_locals(thread, level)
  for _, step in ipairs { 1, -1 } do
    for index = step, 100 * step, step do
      local name, value = debug.getlocal(thread, level, index)
      if not name or name == "(temporary)" then break end
      show(index, name, name == "(for state)" and "hidden" or value)
    end
  end
end
local main = coroutine.running()

local function sample(a, b, ...)
  local c <const> = 1
  local d <const> = {}
  do local gone = 0 end
  for i = 5, 5 do
    for key in pairs { "x" } do list_locals(main, 2) end
  end
  show(debug.setlocal(1, 1, "new a"), debug.setlocal(1, -1, "new extra"))
  show(debug.setlocal(1, 50, 0), debug.setlocal(1, -3, 0), debug.setlocal(1, 0, 0))
  return a, ...
end
show(sample(1, 2, "extra", nil))
show(debug.getlocal(sample, 1), debug.getlocal(sample, 2), debug.getlocal(sample, 3))
show(debug.getlocal(sample, 0), debug.getlocal(print, 1), debug.getlocal(main, sample, 1))
show(debug.getlocal(0, 1))
show(debug.getlocal(0, 2))
show(debug.getlocal(0, 3))
show(debug.getlocal(0, -1))
load(string.dump(function(a) local debug = a; a.print(debug.getlocal(1, 1) == "(temporary)") end, true))(
  { print = print, getlocal = debug.getlocal })
try(function() local x = "pending" .. select(2, debug.getlocal(1, 1)); return x end)

local co = coroutine.create(function(first, ...)
  local second = "second"
  coroutine.yield("yielded")
  error(second .. first)
end)
coroutine.resume(co, "first", "extra")
list_locals(co, 1)
list_locals(co, 0)
show(debug.setlocal(co, 1, 2, "changed "), coroutine.resume(co))
list_locals(co, 1)
for _, f in ipairs { debug.getlocal, debug.setlocal } do
  try(f)
  try(f, 1)
  try(f, 100, 1, 1)
  try(f, -1, 1, 1)
  try(f, co, 5, 1, 1)
  try(f, {}, 1, 1)
end
try(debug.setlocal, 1, 1)

local x, y = "x", "y"
local function first() return x, y end
local function second() return y end
for index = 0, 3 do show(index, debug.getupvalue(first, index)) end
show(debug.setupvalue(first, 2, "set"), y, second(), debug.setupvalue(first, 3, 0))
show(debug.getupvalue(load(string.dump(second, true)), 1))
show(debug.getupvalue(coroutine.wrap(print), 1))
show(debug.getupvalue(print, 1))
show(debug.upvalueid(first, 2) == debug.upvalueid(second, 1), debug.upvalueid(first, 1))
show(debug.upvalueid(first, 1) == debug.upvalueid(second, 1), debug.upvalueid(first, 3))
try(math.abs, debug.upvalueid(first, 1))
try(function() return debug.upvalueid(first, 1).x end)
show(debug.upvaluejoin(second, 1, first, 1))
x = "joined"
show(second(), debug.upvalueid(first, 1) == debug.upvalueid(second, 1))
try(debug.upvaluejoin, first, 3, second, 1)
try(debug.upvaluejoin, first, 1, second, 0)
try(debug.upvaluejoin, coroutine.wrap(print), 1, second, 1)
try(debug.upvaluejoin, first, 1, coroutine.wrap(print), 1)
for _, name in ipairs { "getupvalue", "setupvalue", "upvalueid", "upvaluejoin" } do
  try(debug[name])
  try(debug[name], {}, 1, 1)
end

local guarded = setmetatable({}, { __metatable = "guard" })
show(debug.getmetatable(guarded).__metatable, debug.setmetatable(guarded, nil) == guarded)
show(debug.getmetatable(guarded), debug.getmetatable(1), debug.setmetatable(1, nil))
try(debug.getmetatable)
try(debug.setmetatable, {})
try(debug.setmetatable, {}, true)

show(debug.getuservalue(io.stdout))
show(debug.getuservalue(1), debug.getuservalue(io.stdout, 2), debug.setuservalue(io.stdout, 1))
try(debug.getuservalue, io.stdout, "x")
try(debug.setuservalue, {}, 1)
try(debug.setuservalue, io.stdout)
try(debug.setuservalue, debug.upvalueid(first, 1), 1)

local registry = debug.getregistry()
show(registry[1] == main, registry[2] == _G, registry._LOADED == package.loaded)
show(registry._PRELOAD == package.preload, registry["FILE*"] == getmetatable(io.stdout))
show(debug.setcstacklimit(1000))
try(debug.setcstacklimit)
