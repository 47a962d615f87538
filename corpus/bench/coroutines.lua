-- Generators, a round-robin scheduler, and many short-lived coroutines.
local function numbers(last)
  return coroutine.wrap(function()
    for i = 1, last do coroutine.yield(i) end
  end)
end

local total = 0
for n in numbers(1000000) do total = total + n end

local tasks = {}
for id = 1, 1000 do
  tasks[id] = coroutine.create(function(input)
    while true do input = coroutine.yield(input + id) end
  end)
end
for round = 1, 500 do
  for _, task in ipairs(tasks) do
    local _, output = coroutine.resume(task, round)
    total = total + output
  end
end

for _ = 1, 60000 do
  for n in numbers(2) do total = total + n end
end
print(total)
