-- Lua 5.4 does not close a variable when a goto leaves its block for a label that ends the block
-- around it, past other locals. Marking the same register again then loses all the pending ones.
local function closing(name)
  return setmetatable({}, {__close = function() print("close", name) end})
end

local function run()
  local outer <close> = closing("outer")
  local turn = 0
  while turn < 2 do
    turn = turn + 1
    for _ in function() return 0 end, nil, nil, closing(turn) do goto continue end
    local a, b, c, d
    ::continue::
  end
end
run()
print("done")
