-- Tables as arrays, maps, sets and queues, and their traversal.
local total = 0
for _ = 1, 8 do
  local array, by_name, sparse = {}, {}, {}
  for i = 1, 40000 do
    array[#array + 1] = i
    by_name["key" .. i % 5000] = i
    sparse[i * 7919 % 1000003] = true
  end
  for _, value in ipairs(array) do total = total + value end
  for _, value in pairs(by_name) do total = total + value end
  for key in pairs(sparse) do total = total + key; sparse[key] = nil end
  while #array > 0 do total = total + table.remove(array) end
end

local queue, head, tail = {}, 1, 0
for i = 1, 1000000 do
  tail = tail + 1
  queue[tail] = i
  if tail - head > 100 then total = total + queue[head]; queue[head] = nil; head = head + 1 end
end
print(total)
