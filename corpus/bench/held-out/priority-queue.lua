-- lpriorityqueue holds many events and hands out the first ones.
local PriorityQueue = dofile("iskolbin+lpriorityqueue/PriorityQueue.lua")
local random = dofile("generator.lua")
local queue, count = PriorityQueue.new(), tonumber(arg[1])
for i = 1, count do
  queue:enqueue({id = i}, random())
end
local digest = 0
for _ = 1, count, 8 do digest = (digest * 31 + queue:dequeue().id) % 1000003 end
print(queue:len(), digest)
