-- error, assert, pcall, xpcall and warn.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function raise(...) error(...) end
local function caller(...)
  raise(...)
end
for _, level in ipairs { 0, 1, 2, 3, 4, 50, -1, "2", 2.0, 1 << 32 | 1, 1.5, "x" } do
  try(caller, "message", level)
end
for _, value in ipairs { 12, 1.5, false, {}, print, "", "a\0b" } do try(caller, value) end
try(caller)
try(error)
try(error, "from a native caller")
try(function() return raise("through a tail call", 2) end)
try(load("error('named')", "=name"))
try(load("error('in a file')", "@" .. ("long/"):rep(20) .. "file.lua"))
try(load("error('in a string')\n"))
try(load(string.dump(load("error('stripped')"), true)))
try(load(string.dump(load("local t; return t.x"), true)))

show(assert(1, nil, 3))
show(assert(0), (assert("a", "b")))
try(assert)
try(assert, nil)
try(assert, false, nil)
try(assert, false, "message", "ignored")
try(function() assert(false, "message") end)
try(function() assert(nil) end)
try(function() assert(nil, 12) end)

try(pcall)
try(pcall, nil)
try(pcall, pcall, pcall, error, "deep")
try(function(...) return select("#", ...), ... end, nil, nil)
try(setmetatable({}, { __call = function(_, ...) return ... end }), "callable")
try("text")

local function tag(...) return "handled " .. select("#", ...) .. " " .. tostring(...), "dropped" end
show(xpcall(math.max, tag, 1, 3, 2))
show(xpcall(caller, tag, "message"))
show(xpcall(error, tag))
show(xpcall(nil, tag))
show(xpcall(error, function() end, "lost"))
show(xpcall(error, type, {}))
show(xpcall(function() return pcall(error, "inner") end, tag))
show(xpcall(function() xpcall(error, type) error("outer") end, tag))
try(xpcall, print)
try(xpcall, print, setmetatable({}, { __call = print }))
try(xpcall)

try(warn)
try(warn, "a", {})
try(warn, "a", nil)
try(warn, "not shown: ", 1, 2.5)
try(warn, "@unknown")
try(warn, "@off")
