-- Each function goes through __index, __newindex and __len, in a fixed order.
local function try(...) print(pcall(...)) end

local function traced(name, length, ...)
  local items, log = {"a", "b", "c"}, {}
  local proxy = setmetatable({}, {
    __len = function() log[#log + 1] = "#"; return length end,
    __index = function(_, i) log[#log + 1] = "get" .. i; return items[i] and items[i] .. i end,
    __newindex = function(_, i, item) log[#log + 1] = i .. "=" .. tostring(item); items[i] = item end,
  })
  local ok, result = pcall(table[name], proxy, ...)
  print(name, ok, result == proxy or result, table.concat(log, " "))
end
traced("insert", 3, "x")
traced("insert", 3, 1, "x")
traced("insert", "2", 3, "x")
traced("insert", math.maxinteger, "x")
traced("insert", 2.5, "x")
traced("remove", 3)
traced("remove", 3, 1)
traced("remove", -2)
traced("move", 3, 1, 3, 2)
traced("move", 3, 2, 3, 1)
traced("concat", 3, "+")
traced("concat", 3, "+", 2, 4)
traced("unpack", 2)
traced("unpack", 3, 2, 2)
traced("unpack", {})
traced("sort", 1, "unchecked")
traced("sort", math.maxinteger)

local inherited = setmetatable({"own"}, {__index = {"hidden", "inherited"}})
print(table.concat(inherited, " ", 1, 2), table.unpack(table.move(inherited, 1, 2, 1, {})))

-- Any value with the metamethods that a function needs passes for a table.
local store = {3, 1, 2}
local meta = {__index = store, __len = function() return #store end}
debug.setmetatable(true, meta)
print(table.concat(true, ","))
try(table.sort, true)
meta.__newindex = store
table.sort(true)
table.insert(true, 4)
print(table.remove(true, 1), table.unpack(store))
