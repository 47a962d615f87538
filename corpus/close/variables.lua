-- To-be-closed variables on every way out of a block.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function closer(name, failure)
  return setmetatable({}, { __close = function(...)
    show("close", name, select("#", ...), select(2, ...))
    if failure then error(failure, 0) end
    return "ignored"
  end })
end

do local a <close>, b <const> = closer "a", 1; local c <close> = closer "c" end
do local none <close> = nil; local off <close> = false end
for i = 1, 3 do
  local x <close> = closer(i)
  if i == 1 then goto continue elseif i == 2 then break end
  ::continue::
end
local turns = 0
::again::
do
  local x <close> = closer "goto"
  turns = turns + 1
  if turns < 2 then goto again end
end
repeat local x <close> = closer "repeat"; turns = turns + 1 until show("condition") or turns == 4

try(function(...) local x <close> = closer "varargs"; return ... end, 1, nil)
try(function() local x <close> = closer "after the call"; return show("no tail call") end)
try(function()
  local result = "before"
  local x <close> = setmetatable({}, { __close = function() result = "after" end })
  return result
end)
try(function()
  local first, second = "before", "before"
  local x <close> = setmetatable({}, { __close = function() first = "after" end })
  return first, second
end)

for _, first in ipairs { false, "first" } do
  for _, second in ipairs { false, "second" } do
    for _, body in ipairs { false, "body" } do
      local function run()
        local a <close> = closer("a", first)
        local b <close> = closer("b", second)
        return body and error(body, 0)
      end
      try(run)
      show(xpcall(run, function(message) return "<" .. message .. ">" end))
      show(coroutine.wrap(xpcall)(run, function(message) return "<" .. message .. ">" end))
      try(coroutine.wrap(run))
    end
  end
end
try(function() local x <close> = closer "nil error"; error() end)

try(function() local x <close> = closer "earlier"; local y <close> = 1 end)
try(function() local named <close> = {} end)
try(function() for _ in next, {}, nil, true do end end)
try(function() local x <close> = setmetatable({}, { __close = 1 }) end)
try(function() local x <close> = closer "removed"; getmetatable(x).__close = nil end)
try(function() local x <close> = closer "removed"; getmetatable(x).__close = nil; error("e") end)
try(function() local x <close> = closer "replaced"; getmetatable(x).__close = show end)
try(function() local x <close> = setmetatable({}, { __close = setmetatable({}, { __call = show }) }) end)
try(function() local x <close> = setmetatable({}, { __close = string.rep }) end)

local function counting(name) return function(_, i) return i < 2 and i + 1 or nil end, nil, 0, closer(name) end
for _ in counting "exhausted" do end
for _ in counting "outer" do for _ in counting "inner" do goto out end end
::out::
try(function() for i in counting "return" do return show(i) end end)
try(function() for _ in counting "error" do error("in the body") end end)
try(function() for _ in error, "in the iterator", 0, closer "iterator" do end end)

debug.setmetatable(0, { __close = show })
do local number <close> = 12 end
debug.setmetatable(0, nil)

-- What is still open when the script ends is closed as well.
local last <close> = closer "main chunk"
