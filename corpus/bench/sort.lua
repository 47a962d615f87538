-- table.sort on numbers, strings and records, and a sort written in Lua.
local state = 42
local function random()
  state = (state * 1103515245 + 12345) % 2147483648
  return state
end

local function list(size, make)
  local items = {}
  for i = 1, size do items[i] = make(random()) end
  return items
end

local function merge_sort(items)
  if #items < 2 then return items end
  local half = #items // 2
  local left = merge_sort(table.move(items, 1, half, 1, {}))
  local right = merge_sort(table.move(items, half + 1, #items, 1, {}))
  local merged, l, r = {}, 1, 1
  while l <= #left or r <= #right do
    if r > #right or (l <= #left and left[l] <= right[r]) then
      table.insert(merged, left[l]); l = l + 1
    else
      table.insert(merged, right[r]); r = r + 1
    end
  end
  return merged
end

local numbers, names = list(100000, math.abs), list(40000, tostring)
local records = list(40000, function(key) return {key = key} end)
table.sort(numbers)
table.sort(names)
table.sort(records, function(a, b) return a.key > b.key end)
print(numbers[777], names[777], records[777].key, merge_sort(list(40000, math.abs))[777])
