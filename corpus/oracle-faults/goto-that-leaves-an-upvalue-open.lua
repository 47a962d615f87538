-- Lua 5.4 does not close an upvalue when a goto leaves its block for a label that ends the block
-- around it, past other locals. So the closures of all passes share one variable.
local kept = {}
for i = 1, 2 do
  do
    local own = i
    kept[i] = function() return own end
    goto continue
  end
  local later
  ::continue::
end
print(kept[1]() == kept[2]())
