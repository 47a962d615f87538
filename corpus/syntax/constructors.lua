-- Table constructors of every mix, and the order in which their parts are evaluated.
local function show(t)
  local entries = {}
  for k, v in pairs(t) do entries[#entries + 1] = string.format("%q=%q", k, v) end
  table.sort(entries)
  print(table.concat(entries, " "))
end
local function values(...) return ... end
local k, v = "key", "value"

show {}
show { 1, 2; 3, }
show { nil, 2, nil }
show { x = 1, ["y"] = 2.5, [3] = "z", [true] = false, [2.5] = 1, [4.0] = 4, [-1] = 0, gone = nil }
show { [k] = v, [v] = 1, x = v, y = 1, [1] = v, [2] = 1, [256] = v }
show { k, k = k, [k] = k, k == k }
show { values() }
show { values(1, 2), values(3, 4) }
show { values(1, 2), (values(3, 4)) }
show { values(1, 2), x = 1 }
show { x = values(1, 2), values(3, 4), }
show { [values(7, 8)] = values() , 1 }
show((function(...) return { ..., n = select("#", ...), ... } end)("a", nil, "c"))

-- A constant constructor gives a fresh table each time.
local function make() return { 1, 2, name = "n" } end
local first, second = make(), make()
first[1], first.name, first.extra, first[3] = "changed", nil, true, 3
print(first == second, getmetatable(setmetatable(first, {})) ~= nil, getmetatable(make()))
show(second)
show(make())

local log = {}
local function note(x)
  log[#log + 1] = x
  return x
end
show { note "a", [note "b"] = note "c", note "d", e = note "f", (note "g" or 1) and 2 }
show { (note "h" or 1) and 2 }
print(table.concat(log))

-- The table is complete before it is assigned.
local t = { 1 }
t = { t[1] + 1, old = t[1], #t }
show(t)
