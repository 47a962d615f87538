-- __index, __newindex and __call, and the metatables of whole types.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local logging = setmetatable({ present = 1, off = false }, {
  __index = function(_, key) show("index", key) return "found", "dropped" end,
  __newindex = function(_, key, value) show("newindex", key, value) end,
})
show(logging.present, logging.off, logging.absent, logging[1], logging[2.0], logging[nil])
logging.present, logging.absent = 2, 3
logging[nil] = 1
logging[0 / 0 ~= 0 / 0] = nil
logging.present = nil
logging.present = "again"

local store = {}
local front = setmetatable({}, { __index = store, __newindex = setmetatable({}, { __newindex = store }) })
front.x, front[1] = "x", "one"
show(rawget(front, "x"), front.x, store[1], next(front))
try(function() front[nil] = 1 end)

-- The receiver of a handler is the table that has it.
local middle = setmetatable({}, { __index = function(t) return t end })
show(setmetatable({}, { __index = middle }).x == middle)

for _, handler in ipairs { "text", 1, false, rawget, rawset } do
  local t = setmetatable({}, { __index = handler, __newindex = handler })
  try(function() return t.len == string.len end)
  try(function() t.x = 1; return rawget(t, "x") end)
end

local function chain(length)
  local t = { x = "end" }
  for _ = 1, length do t = setmetatable({}, { __index = t, __newindex = t }) end
  return t
end
collectgarbage("stop") -- collecting after each of so many allocations would be slow
for length = 1999, 2001 do
  local t = chain(length)
  try(function() return t.x end)
  try(function() return t.absent end)
  try(function() t.x = 1 end)
  try(function() t.absent = 1 end)
end
collectgarbage("restart")

-- A cached lookup must notice each change to the classes behind it.
local base, class = {}, {}
local instance = setmetatable({}, setmetatable(class, base))
local function call() return instance:method() end
for _, change in ipairs {
  function() class.__index = class end,
  function() base.__index = { method = function() return "base" end } end,
  function() class.method = function() return "class" end end,
  function() instance.method = function() return "own" end end,
  function() instance.method, class.method = nil, nil end,
  function() base.__index = function() return type end end,
  function() setmetatable(instance, nil) end,
} do
  change()
  try(call)
  try(call)
end

local callable = show
for depth = 1, 3 do callable = setmetatable({}, { __call = callable, __name = "depth" .. depth }) end
callable(1, nil)
try(function() return callable "tail" end)
try(function() for _ in callable, "state", "control" do end end)
try(function() local t = setmetatable({}, { __call = 1 }); t() end)
try(function() local t = setmetatable({}, { __call = {} }); return t() end)

for _, case in ipairs { { nil }, { true }, { 1.5 }, { print }, { (coroutine.running()) } } do
  local value = case[1]
  debug.setmetatable(value, {
    __index = function(_, key) return key end, __newindex = show, __call = show,
    __len = function() return "length" end, __concat = function() return "joined" end,
    __eq = function() return true end, __lt = function() return true end, __name = "ignored",
  })
  try(function() value.x = 1; return value.key, #value, value .. {}, value == show, value < {} end)
  try(function() return value("called") end)
  try(function() return value & {} end)
  debug.setmetatable(value, nil)
  try(function() return value.key end)
end
