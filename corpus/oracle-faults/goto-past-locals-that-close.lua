-- Jumps from before and after a later local land on one label, and each closes what it has left.
local function closing(name)
  return setmetatable({}, {__close = function() print("close", name) end})
end
for way = 1, 3 do
  local first <close> = closing("first")
  do local inner <close> = closing("inner") if way == 1 then goto continue end end
  local later <close> = closing("later")
  do local last <close> = closing("last") if way == 2 then goto continue end end
  print("fell through")
  ::continue::
end
