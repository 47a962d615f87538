-- Whatever an old object is made to hold survives the minor collections that follow.
collectgarbage("generational")
local function churn()
  for round = 1, 3 do
    for i = 1, 30 do local _ = {round, tostring(i), function() return i end} end
    collectgarbage("step")
  end
end
local function fresh(name) return {name = name .. "!"} end

local list, record, keys, copied, wrapped = {false, false}, {field = false}, {}, {false}, {}
local by_value, by_key = setmetatable({}, {__mode = "v"}), setmetatable({}, {__mode = "k"})
local closed
local function get() return closed end
local function other() return list end
local co = coroutine.wrap(function()
  local kept = coroutine.yield()
  coroutine.yield()
  return kept
end)
co()
collectgarbage()

for _, store in ipairs{
  function() list[1] = fresh "item" end,
  function() table.insert(list, 2, fresh "inserted") end,
  function() record.field = fresh "field" end,
  function() record["ne" .. "w" .. #list] = 1 end,
  function() keys[fresh "key"] = true end,
  function() table.move({fresh "moved"}, 1, 1, 1, copied) end,
  function() setmetatable(wrapped, fresh "metatable") end,
  function() closed = fresh "upvalue" end,
  function() local joined = fresh "joined"; debug.upvaluejoin(other, 1, function() return joined end, 1) end,
  function() co(fresh "stack") end,
  function() by_key[record] = fresh "ephemeron" end,
  function() by_value[1], by_value[2] = fresh "lost", record.field end,
} do
  store()
  churn()
end
print(list[1].name, list[2].name, record.field.name, record["new" .. 3], next(keys).name, copied[1].name)
print(getmetatable(wrapped).name, get().name, other().name, co().name, by_key[record].name, by_value[2].name)
collectgarbage()
print(by_value[1])

-- Objects keep their contents while the mode changes.
for round = 1, 4 do
  collectgarbage(round % 2 == 1 and "incremental" or "generational")
  list[1] = fresh(round)
  churn()
  print(list[1].name)
end
