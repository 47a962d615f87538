-- The table library on lists with an `__index`, which only their holes may reach.
local class = {__index = function(_, key) print("asked for", key) return "inherited" end}
local function shown(list)
  local items = {}
  for i = 1, 8 do items[i] = tostring(rawget(list, i)) end
  return table.concat(items, " ")
end
for hole = 0, 4 do
  local function list()
    local made = setmetatable({1, 2, 3, 4, 5, 6}, class)
    made[hole] = nil
    return made
  end
  local removed, inserted, moved = list(), list(), {0, 0, 0, 0, 0, 0}
  print(table.remove(removed, 2), table.remove(removed), shown(removed))
  table.insert(inserted, "last")
  table.insert(inserted, 2, "second")
  print(shown(inserted))
  print(shown(table.move(list(), 1, 4, 2, moved)))
end
