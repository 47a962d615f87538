-- lua-channels passes numbers through 50 pipelines of 100 tasks each.
unpack = unpack or table.unpack
package.loaded.jit = nil -- The library would wrap each task in pcall on LuaJIT only.
package.path = "majek+lua-channels/?.lua"
local count = tonumber(arg[1])
arg = nil
local task = require "lua-channels"
local sum = 0
local function stage(input, output, step)
  while true do output:send(input:recv() + step) end
end
for _ = 1, 50 do
  local first = task.Channel:new()
  local last = first
  for step = 1, 100 do
    local output = task.Channel:new(step % 3)
    task.spawn(stage, last, output, step)
    last = output
  end
  task.spawn(function() for i = 1, count do first:send(i) end end)
  task.spawn(function() for _ = 1, count do local value = last:recv(); sum = sum + value end end)
end
print(task.scheduler(), sum)
