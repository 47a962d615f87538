-- One instruction meets objects of changing shapes, and classes that change under it.
local function each(label, objects, access)
  local results = {}
  for _ = 1, 2 do
    for _, object in ipairs(objects) do
      local ok, result = pcall(access, object)
      results[#results + 1] = ok and tostring(result) or result:match("attempt.*")
    end
  end
  print(label, table.concat(results, ", "))
end
local function answering(answer) return function() return answer end end
local function inheriting(from, object) return setmetatable(object or {}, { __index = from }) end

local class = { len = answering("class") }
local emptied = inheriting(class, { len = true })
emptied.len = nil
local distant = class
for _ = 1, 40 do distant = inheriting(distant) end
local objects = {
  inheriting(class), { len = answering("own") }, "text", emptied, distant, {}, 5,
  inheriting(function(_, key) return answering(key) end),
  inheriting(inheriting(function(owner) return answering(rawget(owner, "name")) end, { name = "middle" })),
  setmetatable({}, { first = 1, second = 2, __index = class }),
}
for _ = 1, #objects do
  each("method", objects, load("local object = ... return (object:len())"))
  table.insert(objects, table.remove(objects, 1))
end

local meta = { __index = class }
local object = setmetatable({}, meta)
for _, change in ipairs {
  function() class.len = answering("replaced") end,
  function() object.len = answering("hidden") end,
  function() object.len, meta.__index = nil, nil end,
  function() collectgarbage() meta.other, meta.__index = 1, { len = answering("moved") } end,
} do
  change()
  each("changed", { object }, function(it) return it:len() end)
end

-- Keys of every type, among them numbers that differ only in their lowest bit.
local keys = { "name", 1, 2, 1.0, 100, 101, -2, 0.5, 0.5 + 2 ^ -53, true, false, class, print, ("long"):rep(20) }
local filled, log = {}, {}
local watched = setmetatable({}, {
  __index = function(_, key) return type(key) end,
  __newindex = function(self, key, value) log[#log + 1] = value rawset(self, key, value) end,
})
each("absent", keys, function(key) return watched[key] end)
for turn = 1, 2 do
  for i, key in ipairs(keys) do filled[key], watched[key] = i * turn, i * turn end
end
each("present", keys, function(key) return filled[key] + watched[key] end)
local sum = 0
for key, value in pairs(filled) do
  sum, filled[key] = sum + value * watched[key], nil
  collectgarbage()
end
print(table.concat(log, " "), sum, next(filled))

-- Fields that are added one after another, to tables with any room for them.
local function fill(t, absent)
  t.a = 1 t.b = absent t.c = 3 t.a = 4 t.d = 5 t.e = 6
  local total = 0
  for _, value in pairs(t) do total = total + value end
  return total
end
each("filled", { {}, { z = 9 }, { 1, 2, c = 9 }, { [9] = 9, y = 1 }, setmetatable({}, { __newindex = {} }) }, fill)

-- A metamethod's results complete its instruction, however many there are and however it returns.
for _, handler in ipairs {
  function() end,
  function() return 0, 1 end,
  function(...) return select("#", ...) end,
  function(a) return answering(a ~= nil)() end,
  function(a) return rawequal(a, nil) end,
  function() local _ <close> = nil return debug.getinfo(1, "n").name end,
} do
  local events = { __index = handler, __add = handler, __unm = handler, __len = handler, __eq = handler, __lt = handler }
  local a, b = setmetatable({}, events), setmetatable({}, events)
  for _ = 1, 2 do print(a.x, a[1], 1 + a, -a, #a, a == b, a ~= b, a < b, not (a > b)) end
end

-- Metamethods that nest reach the limit of C calls.
local depth
local deep = setmetatable({}, {
  __index = function(self, key) depth = depth + 1 return self[key] end,
  __add = function(self) depth = depth + 1 return self + 1 end,
})
for _, start in ipairs { function() return deep.x end, function() return deep + 1 end } do
  depth = 0
  print(select(2, pcall(start)):match("C stack overflow"), depth)
end
