-- debug.getinfo on functions and on levels, and the names that calls give.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function describe(info)
  if not info then return show(info) end
  local fields = {}
  for key, value in pairs(info) do
    if key ~= "source" then fields[#fields + 1] = key .. "=" .. tostring(value) end
  end
  table.sort(fields)
  show(table.concat(fields, " "))
end

local function sample(a, b, ...)
  describe(debug.getinfo(1))

  return a
end
sample()
describe(debug.getinfo(sample))
describe(debug.getinfo(print))
describe(debug.getinfo(coroutine.wrap(print), "u"))
describe(debug.getinfo(load(string.dump(sample, true))))
describe(debug.getinfo(0))
describe(debug.getinfo(1))
describe(debug.getinfo(2))
describe(debug.getinfo(3))
describe(debug.getinfo(-1))
describe(debug.getinfo("1", "l"))
for option in ("SlutnrfL"):gmatch "." do describe(debug.getinfo(sample, option)) end
describe(debug.getinfo(1, ""))
describe(debug.getinfo(print, "L"))
try(debug.getinfo)
try(debug.getinfo, {})
try(debug.getinfo, 1, "X")
try(debug.getinfo, 1, ">")
try(debug.getinfo, 100, "X")
try(debug.getinfo, coroutine.running(), print, "X")

local function active_lines(f)
  local lines = {}
  for line in pairs(debug.getinfo(f, "L").activelines) do lines[#lines + 1] = line end
  table.sort(lines)
  show(table.concat(lines, " "))
end
active_lines(sample)
active_lines(describe)
active_lines(load "\n\nlocal x\n\n")
active_lines(load(string.dump(sample, true)))

for _, name in ipairs { "=custom", "@file.lua", "two\nlines", "", ("s"):rep(45), "=" .. ("e"):rep(60) } do
  local info = debug.getinfo(load("", name), "S")
  show(info.source, info.short_src, info.what, info.linedefined, info.lastlinedefined)
end

local function named()
  local info = debug.getinfo(1, "nt")
  show(info.namewhat, info.name, info.istailcall)
end
global_name = named
local holder, key = { field = named, named, [1.5] = named }, "field"
named(); global_name(); holder.field(); holder:field(); holder[1](); holder[key](); holder[1.5]()
;(function() named() end)()
;(function() return named() end)()
;(holder and named)()
pcall(named)
for _ in named do end
local meta = {}
for event in ("index newindex add shl concat len unm bnot eq lt le call close gc"):gmatch "%a+" do
  meta["__" .. event] = named
end
local a, b = setmetatable({}, meta), setmetatable({}, meta)
a.x = a.x
local _ = { a + 1, 1 << a, a .. "", #a, -a, ~a, a == b, a < b, a >= 1, a() }
do local closing <close> = a end
a, b = nil
collectgarbage()

local co = coroutine.create(function() local function inner() coroutine.yield() end inner() error() end)
describe(debug.getinfo(co, 0))
for _ = 1, 2 do
  coroutine.resume(co)
  for level = 0, 3 do describe(debug.getinfo(co, level, "nlS")) end
end
