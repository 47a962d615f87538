-- lua-async-await runs trees of tasks whose 4096 leaves wait for an event loop.
unpack = unpack or table.unpack
table.getn = function(list) return #list end
local async = dofile("ms-jpq+lua-async-await/lua/async.lua")
local pending, leaves = {}, 0
local tick = async.wrap(function(callback) pending[#pending + 1] = callback end)
local function tree(depth)
  return async.sync(function()
    if depth == 0 then
      for _ = 1, 4 do async.wait(tick()) end
      leaves = leaves + 1
    else
      async.wait_all({tree(depth - 1), tree(depth - 1), tree(depth - 1), tree(depth - 1)})
    end
  end)
end
for _ = 1, tonumber(arg[1]) do
  tree(6)(function() print(leaves) end)
  while #pending > 0 do
    local due = pending
    pending = {}
    for _, callback in ipairs(due) do callback() end
  end
end
