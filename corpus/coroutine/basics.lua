-- Every function of the library, in every state of a coroutine.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local co = coroutine.create(function(...)
  show("started", ...)
  show("resumed", coroutine.yield())
  show("resumed", coroutine.yield(nil, 2, nil))
  return "last", nil
end)
for i = 1, 4 do
  show(coroutine.status(co), coroutine.isyieldable(co))
  show(coroutine.resume(co, i, nil))
end
show(coroutine.close(co), coroutine.close(co))

local main, is_main = coroutine.running()
show(is_main, coroutine.status(main), coroutine.isyieldable(), coroutine.resume(main))
try(coroutine.close, main)
try(coroutine.yield)

local outer
outer = coroutine.create(function()
  show(coroutine.running() == outer, select(2, coroutine.running()), coroutine.isyieldable())
  show(coroutine.resume(outer))
  try(coroutine.close, outer)
  coroutine.wrap(function()
    show(coroutine.status(outer), coroutine.status(main), coroutine.isyieldable(main))
    show(coroutine.isyieldable(outer), coroutine.resume(outer))
    try(coroutine.close, outer)
    try(coroutine.close, main)
  end)()
  string.gsub("x", ".", function()
    show(coroutine.isyieldable(), coroutine.wrap(coroutine.isyieldable)(outer))
  end)
end)
show(coroutine.resume(outer))

for _, value in ipairs { "text", 12, {}, false } do
  local failing = coroutine.create(function() error(value) end)
  show(coroutine.resume(failing))
  show(coroutine.status(failing), coroutine.resume(failing))
  show(coroutine.close(failing))
  show(coroutine.close(failing))
  local wrapped = coroutine.wrap(function() error(value) end)
  try(function() wrapped() end)
  try(function() wrapped() end)
end

local fresh = coroutine.create(print)
show(coroutine.close(fresh), coroutine.status(fresh), coroutine.resume(fresh))

-- Native functions as bodies.
show(coroutine.wrap(math.max)(1, 5))
show(coroutine.resume(coroutine.create(error)))
show(coroutine.resume(coroutine.create(string.rep)))
local echo = coroutine.wrap(coroutine.yield)
show(echo(1, 2))
show(echo(3))
try(echo)
local protected = coroutine.wrap(pcall)
show(protected(coroutine.yield, "out"))
show(protected("in"))
show(coroutine.wrap(coroutine.resume)(coroutine.create(coroutine.yield), "nested"))
local itself
itself = coroutine.wrap(function() return pcall(itself) end)
show(itself())

local many = {}
for i = 1, 300 do many[i] = i end
show(select("#", coroutine.wrap(function(...) coroutine.yield(...) end)(table.unpack(many))))

for _, name in ipairs { "create", "wrap", "resume", "status", "close" } do
  try(coroutine[name])
  try(coroutine[name], setmetatable({}, { __call = print }))
end
try(coroutine.isyieldable, nil)
